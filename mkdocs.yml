# `make docs` builds this. The README is the site's first page.
site_name: mdvsvm
site_description: Make video encoders spend bits where people can see them
site_dir: build/site
use_directory_urls: false  # so that the site also opens from disk
exclude_docs: _tools/
hooks: [docs/_tools/site_hooks.py]

theme:
  name: material
  font: false  # the site loads nothing from other hosts
  logo: repository/labeling/icon.svg
  favicon: repository/labeling/icon.svg
  palette: {primary: black}
  features: [content.code.copy, navigation.footer, navigation.sections, navigation.top]
extra: {generator: false}
extra_css: [site.css]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - tables
  - toc: {permalink: true, toc_depth: 3}
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

nav:
  - Overview: index.md
  - Installation: install.md
  - Tutorial: tutorial.md
  - Guides:
      - guides/label.md
      - guides/train.md
      - guides/export.md
      - guides/sweep.md
      - guides/publish.md
      - guides/viewing.md
  - Further guides:
      - guides/encode.md
      - guides/evaluate.md
      - guides/integrate.md
      - guides/tune.md
      - guides/clusters.md
      - guides/own-classifier.md
      - guides/plug-ins.md
      - guides/jnd.md
  - Reference:
      - reference/commands.md
      - reference/python.md
      - reference/c.md
      - reference/profiles.md
      - reference/settings.md
      - reference/encoders.md
      - reference/templates.md
      - reference/metrics.md
      - reference/media.md
      - reference/formats.md
      - glossary.md
  - Method:
      - method/masking.md
      - method/training.md
      - method/search.md
      - method/viewing.md
      - method/jnd.md
  - Results:
      - results/material.md
      - results/bd-rates.md
      - results/paper.md
      - results/classifier.md
      - results/search.md
      - results/jnd.md
      - results/speed.md
      - repository/models/README.md
      - repository/data/README.md
  - Development:
      - development/architecture.md
      - development/extending.md
not_in_nav: repository/
