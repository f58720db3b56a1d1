format: jb-book
root: index
parts:
  - caption: "II. Individual lives"
    chapters:
      - file: chapters/06-kaplan-meier-nelson-aalen
  - caption: Look it up
    chapters:
      - file: chapters/data-sets
      - file: chapters/reference
      - file: chapters/bibliography
