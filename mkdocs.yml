site_name: geohyacinth
use_directory_urls: false  # so that site/index.html works without a server
exclude_docs: _generate/
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
theme:
  name: material
  font: false
  palette: { primary: teal }
  features: [navigation.sections, navigation.footer, content.code.copy]
markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true }
nav:
  - index.md
  - Tutorials:
      - tutorials/qgis.md
      - tutorials/terminal.md
  - How-to guides:
      - how-to/data.md
      - how-to/releases.md
      - how-to/site.md
      - how-to/agents.md
      - how-to/share.md
      - how-to/plan.md
      - how-to/surveys.md
      - how-to/uncertainty.md
      - how-to/qgis.md
  - Explanation:
      - explanation/choosing.md
      - explanation/field.md
      - explanation/odds.md
      - explanation/drifting.md
      - explanation/still.md
      - explanation/thesis.md
      - explanation/performance.md
      - explanation/architecture.md
      - explanation/fishery.md
      - explanation/epizootic.md
      - explanation/lattice.md
  - Reference:
      - reference/glossary.md
      - reference/scenario.md
      - reference/commands.md
      - reference/python.md
      - reference/parameters.md
      - reference/results.md
      - reference/files.md
      - reference/limits.md
      - reference/related.md
