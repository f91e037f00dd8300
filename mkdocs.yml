# The manual as a site: `mkdocs build --strict`, or `mkdocs serve`. It needs the extra `docs`.
site_name: fptkc
site_description: Exact model counting and knowledge compilation
use_directory_urls: false  # So the built pages also open without a server.
hooks: [docs/hooks.py]
exclude_docs: |
  hooks.py
  __pycache__/
  *.ipynb

theme:
  name: material
  font: false  # The theme's fonts would be fetched.
  features: [navigation.tabs, navigation.footer, toc.integrate]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 4}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: null
            filters: public
            heading_level: 3
            inherited_members: true
            merge_init_into_class: true
            show_bases: false
            show_labels: false
            show_overloads: false
            show_root_heading: true
            show_source: false
            show_attribute_values: false

not_in_nav: |
  examples/*.*.md
  LICENSE.md
  CITATION.cff.md

nav:
  - Start:
      - Overview: index.md
      - Tutorial: start/tutorial.md
      - start/recipes.md
      - examples/README.md
      - start/performance.md
  - Guides:
      - guides/modelling.md
      - guides/integers.md
      - guides/graphs.md
      - guides/questions.md
      - guides/weights.md
      - guides/counting.md
      - guides/estimates.md
      - guides/batches.md
      - guides/circuits.md
      - guides/clusters.md
      - guides/pictures.md
      - guides/other-tools.md
      - guides/extending.md
  - Reference:
      - reference/systems.md
      - reference/compiled-forms.md
      - reference/stages.md
      - reference/command-line.md
      - reference/cons.md
      - reference/formats.md
      - reference/matrices.md
      - reference/fault-trees.md
      - reference/networks.md
      - reference/feature-models.md
  - Internals:
      - internals/architecture.md
      - internals/engines.md
      - internals/stages.md
      - internals/compilation-languages.md
