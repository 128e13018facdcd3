format: jb-book
root: book/model
chapters:
  - file: book/losses
  - file: book/records
