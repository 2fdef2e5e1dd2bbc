# Publishes a report on GitHub Pages. Set the repository's Pages source to "GitHub Actions".
name: Pages

on:
  workflow_dispatch:
    inputs:
      trials:
        description: Draws for each point of the phase transitions
        default: "25"

permissions:
  contents: read

concurrency:
  group: pages

jobs:
  build:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: make paper JOBS=2
        env:
          TRIALS: ${{ inputs.trials }}
      - uses: actions/upload-pages-artifact@v3
        with:
          path: report

  deploy:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v4
