site_name: Composer
site_description: Multi-objective multitask optimisation, composed from interchangeable parts
use_directory_urls: false
# The navigation is made from the tables of docs/README.md.
hooks: [docs/site_hooks.py]
exclude_docs: |
  *.py
  __pycache__/
not_in_nav: /repository/
watch: [composer]

theme:
  name: material
  font: false
  icon: {logo: material/chart-scatter-plot}
  palette: {primary: blue grey, accent: deep orange}
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]

markdown_extensions:
  - admonition
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_bases: false
            show_source: false
            separate_signature: true
            merge_init_into_class: true
            members_order: source
            docstring_section_style: list
            # Griffe does not see the arguments of a class made by attrs.
            docstring_options: {warn_unknown_params: false, warn_missing_types: false}
            filters: ["!^_"]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
