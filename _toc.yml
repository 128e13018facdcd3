format: jb-book
root: book/welcome
parts:
  - caption: Foundations
    numbered: 2
    chapters:
      - file: book/model
      - file: book/losses
  - caption: The five papers
    numbered: 2
    chapters:
      - file: book/records
      - file: book/progressive
      - file: book/mlinex
      - file: book/e-bayes
      - file: book/stress-strength
        sections:
          - file: book/stress-known
          - file: book/stress-unknown
          - file: book/stress-evidence
  - caption: Practice
    numbered: 2
    chapters:
      - file: book/own-data
      - file: book/which-estimator
  - caption: Reference
    chapters:
      - file: book/formulas
      - file: book/glossary
      - file: book/differences
      - file: book/api
      - file: book/speed
      - file: book/teaching
      - file: book/bibliography
