# `mkdocs serve` shows the site, and `mkdocs build --strict` checks it.
site_name: lsframework
site_dir: build/site
# The built pages then also work, with their search, straight from a folder.
use_directory_urls: false
hooks: [.ci/site_pages.py]

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections, search.highlight]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            filters: ["!^_"]

markdown_extensions:
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }

validation:
  anchors: warn
  unrecognized_links: warn

# A page that is not listed here goes under "More".
nav:
  - index.md
  - Start for planners: planner-guide.md
  - Start for researchers: tutorial.md
  - How to plan: [page.md, tables.md, reports.md, replanning.md, scenarios.md, rolling.md, watching.md]
  - How to do research: [plugins.md, writing-a-rule.md, testing.md, studies.md, generator.md]
  - Reference: [cli.md, model.md, rules.md, lines.md, formats.md, glossary.md, api.md]
  - Methods: [methods.md, commodity.md, local-search.md, numerics.md]
  - Results: [benchmark.md, thesis-experiments.md]
  - Project: [architecture.md, contributing.md]
