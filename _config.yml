title: Burr XII, Step by Step
author: The burrlib maintainers
copyright: "2026"

# Set this to the book's GitHub address to switch on the Binder and Colab buttons.
repository:
  url: ""
  branch: main

only_build_toc_files: true
exclude_patterns: [".*", "**/.ipynb_checkpoints", "**/node_modules", _build, build]

execute:
  execute_notebooks: force
  timeout: 300
  stderr_output: error

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

latex:
  latex_engine: xelatex
  use_jupyterbook_latex: false
  latex_documents:
    targetname: burr-xii.tex

sphinx:
  recursive_update: true
  extra_extensions:
    - sphinx-mathjax-offline
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
  local_extensions:
    scripts.website.cache: .
    scripts.website.pages: .
    scripts.website.outputs: .
    scripts.website.text: .
    scripts.zips.extension: .
    scripts.pdf.extension: .
    scripts.live.extension: .
    scripts.work.extension: .
    scripts.search.extension: .
    scripts.slides.extension: .
  config:
    language: en
    today_fmt: "%-d %B %Y"
    autodoc_default_options: {members: true}
    autodoc_inherit_docstrings: false
    autodoc_member_order: bysource
    autodoc_typehints: none
    add_module_names: false
    napoleon_custom_sections: [[Attributes, params_style]]
    napoleon_attr_annotations: false
    napoleon_use_param: false
    toc_object_entries: false
    latex_elements:
      papersize: a4paper
      extraclassoptions: openany,oneside
      preamble: \usepackage{burrbook}
    latex_additional_files: [scripts/pdf/burrbook.sty]
    latex_domain_indices: false
    html_domain_indices: false
    templates_path: [scripts/search/templates]
    html_static_path:
      - book/_static
      - scripts/website/static
      - scripts/work/static
      - scripts/search/static
      - scripts/slides/static
      - scripts/live/static
    html_css_files: [devices.css, book.css, python.css]
    html_js_files: [[fit.js, {defer: defer}], [landing.js, {defer: defer}]]
    mathjax3_config:
      # An unknown command must be an error that the tests see, and not only red text.
      tex: {packages: {"[-]": [noundefined]}}
      # Folded text cannot be measured, and a formula in pieces would be many stops for the Tab key.
      chtml: {matchFontHeight: false, scale: 1.1}
      options: {menuOptions: {settings: {inTabOrder: false}}}
    suppress_warnings: [mystnb.unknown_mime_type]  # A device's record, which only the checks read.
    html_context: {default_mode: auto}
    html_theme_options:
      navbar_persistent: []
    nb_ipywidgets_js: {}
    nb_merge_streams: true  # A busy kernel sends two printed lines as two outputs, and so two slides.
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_render_markdown_format: myst
    nb_code_prompt_show: "Show {type}"
    nb_code_prompt_hide: "Hide {type}"
