format: jb-book
root: index
parts:
  - caption: "I. Lifetimes"
    chapters:
      - file: chapters/01-force-of-mortality
      - file: chapters/02-interpolation
      - file: chapters/03-life-tables
  - caption: "II. Individual lives"
    chapters:
      - file: chapters/04-censoring
      - file: chapters/05-counting-processes
      - file: chapters/06-kaplan-meier-nelson-aalen
      - file: chapters/07-comparing-groups
      - file: chapters/08-parametric-models
      - file: chapters/09-cox
  - caption: "III. Several states"
    chapters:
      - file: chapters/10-markov-chains
      - file: chapters/11-competing-risks
  - caption: "IV. From deaths to a table"
    chapters:
      - file: chapters/12-crude-methods
      - file: chapters/13-exposed-to-risk
      - file: chapters/14-graduation
      - file: chapters/15-graduation-tests
      - file: chapters/16-mortality-projection
  - caption: "V. Putting a table to work"
    chapters:
      - file: chapters/17-insurances-and-annuities
      - file: chapters/18-premiums-and-policy-values
      - file: chapters/19-a-mortality-investigation
  - caption: "Study and teach"
    chapters:
      - file: chapters/a-toolkit
      - file: chapters/b-discrete-chains
      - file: chapters/labs
        sections:
          - glob: labs/*
      - file: chapters/practice
      - file: chapters/teaching
      - file: chapters/examinations
  - caption: "Look it up"
    chapters:
      - file: chapters/formulas
      - file: chapters/tables
      - file: chapters/glossary
      - file: chapters/source-notes
      - file: chapters/data-sets
      - file: chapters/from-r-and-lifelines
      - file: chapters/reference
        sections:
          - file: chapters/reference-lifetimes
          - file: chapters/reference-estimation
          - file: chapters/reference-multistate
          - file: chapters/reference-experience
          - file: chapters/reference-valuation
          - file: chapters/reference-files
          - file: chapters/reference-core
          - file: chapters/reference-teaching
          - file: chapters/reference-labs
          - file: chapters/reference-exercises
      - file: chapters/bibliography
