format: jb-book
root: book/welcome
parts:
  - caption: Foundations
    numbered: 2
    chapters:
      - file: book/toolkit-chapter
        sections:
          - file: book/toolkit
          - file: book/toolkit-sympy
      - file: book/model-chapter
        sections:
          - file: book/model
          - file: book/model-exposure
      - file: book/losses-chapter
        sections:
          - file: book/losses
          - file: book/losses-risk
  - caption: The five papers
    numbered: 2
    chapters:
      - file: book/records-chapter
        sections:
          - file: book/records
          - file: book/records-linex
          - file: book/records-empirical
          - file: book/records-prediction
          - file: book/records-paper
      - file: book/progressive-chapter
        sections:
          - file: book/progressive
          - file: book/progressive-interval
          - file: book/progressive-unbiased
          - file: book/progressive-bayes
          - file: book/progressive-paper
      - file: book/mlinex-chapter
        sections:
          - file: book/mlinex
          - file: book/mlinex-jeffreys
          - file: book/mlinex-minimax
          - file: book/mlinex-admissible
          - file: book/mlinex-paper
      - file: book/e-bayes-chapter
        sections:
          - file: book/e-bayes
          - file: book/e-bayes-linex
          - file: book/e-bayes-outliers
          - file: book/e-bayes-robust
          - file: book/e-bayes-paper
      - file: book/stress-strength
        sections:
          - file: book/stress-known
          - file: book/stress-posterior
          - file: book/stress-unknown
          - file: book/stress-shape
          - file: book/stress-mcmc
          - file: book/stress-lindley
          - file: book/stress-evidence
          - file: book/stress-paper
          - file: book/stress-tables
  - caption: Practice
    numbered: 2
    chapters:
      - file: book/planning-chapter
        sections:
          - file: book/planning
          - file: book/planning-prediction
          - file: book/planning-counts
          - file: book/planning-pivot
      - file: book/own-data-chapter
        sections:
          - file: book/own-data
          - file: book/own-data-limits
          - file: book/own-data-inspections
          - file: book/own-data-extrapolation
          - file: book/own-data-details
      - file: book/which-estimator
      - file: book/sixth-paper
  - caption: Reference
    chapters:
      - file: book/my-work
      - file: book/formulas
      - file: book/results
      - file: book/glossary
      - file: book/differences
      - file: book/api
      - file: book/bibliography
  - caption: For instructors and maintainers
    chapters:
      - file: book/teaching
      - file: book/lesson-plans
      - file: book/homework
      - file: book/coverage
      - file: book/speed
