site_name: matverify
docs_dir: docs
site_dir: site
strict: true
use_directory_urls: false
hooks: [docs/site/pages.py]
validation:
  nav: {omitted_files: warn}
  links: {anchors: warn, unrecognized_links: warn}
theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]
markdown_extensions:
  - tables
  - pymdownx.superfences
  - toc: {permalink: true}
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            extensions: [docs/site/docstrings.py]
            docstring_style: null
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            separate_signature: true
            line_length: 80
            merge_init_into_class: true
            inherited_members: true
            members_order: source
            filters: ["!^_"]
nav:
  - Home: README.md
  - Learn:
      - docs/tutorial.md
      - examples/README.md
      - docs/glossary.md
  - Write a scheme:
      - docs/scheme-files.md
      - docs/grammar.md
      - docs/mistakes.md
      - docs/explain.md
  - Prove it:
      - docs/commands.md
      - docs/verdicts.md
      - docs/phases.md
      - docs/certificates.md
      - docs/sweeps.md
  - Bound it:
      - docs/bounds.md
      - docs/linear-bound.md
      - docs/eight-fifths.md
      - docs/search.md
  - The paper:
      - docs/claims.md
      - docs/errata.md
      - Stored proofs: proofs/README.md
      - docs/region.md
      - docs/simulation.md
      - docs/erasure.md
  - Python:
      - docs/python.md
      - reference.md
  - Inside:
      - docs/design.md
      - docs/performance.md
