- id: justact-fmt
  name: justact fmt
  description: Rewrite Slick policies in one style.
  entry: justact fmt
  language: python
  files: '(?i)\.slick$'

# Findings depend on which files are linted together, so this takes a folder, not what has changed.
- id: justact-lint
  name: justact lint
  description: Find likely mistakes in Slick policies that are used together.
  entry: justact lint
  args: ["."]
  pass_filenames: false
  language: python
  files: '(?i)\.slick$'
