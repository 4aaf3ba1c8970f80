format: jb-book
root: book/index
parts:
  - caption: For the paper's reader
    chapters:
      - file: book/appendix
  - caption: To try it yourself
    chapters:
      - file: book/playground
  - caption: The market
    numbered: 1
    chapters:
      - file: book/market
      - file: book/no_price
      - file: book/unit_commitment
      - file: book/network
      - file: book/lmp
  - caption: Convex hull prices
    numbered: 1
    chapters:
      - file: book/dual
      - file: book/bilevel
      - file: book/guarantees
      - file: book/limits
      - file: book/concrete
      - file: book/computing
  - caption: In practice
    numbered: 1
    chapters:
      - file: book/published
      - file: book/real_system
      - file: book/design
      - file: book/own_data
  - caption: Today's markets
    numbered: 1
    chapters:
      - file: book/storage
      - file: book/markets
  - caption: The course
    chapters:
      - file: book/course/students
      - file: book/course/instructors
  - caption: Reference
    chapters:
      - file: book/reference/notation
      - file: book/reference/glossary
      - file: book/reference/equations
      - file: book/reference/errata
      - file: book/reference/api
      - file: book/reference/command
      - file: book/reference/case_format
      - file: book/reference/participants
      - file: book/reference/performance
      - file: book/reference/development
      - file: book/reference/bibliography
