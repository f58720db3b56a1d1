name: Book

on: [push, pull_request]

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      - run: bash .ci/run
      - uses: actions/upload-artifact@v4
        with:
          name: pdf
          path: _build/survival-models.pdf

  publish:
    if: github.event_name == 'push' && github.ref == 'refs/heads/main' && vars.PUBLISH == 'true'
    needs: build
    concurrency: publish
    runs-on: ubuntu-latest
    permissions:
      contents: write
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      - id: pages
        uses: actions/configure-pages@v5
      - run: |
          make book
          .venv/bin/survlib push-notebooks
        env:
          SURVLIB_SITE: ${{ steps.pages.outputs.base_url }}
          # Colab and Binder cannot open a private repository, so then there are no buttons.
          SURVLIB_REPOSITORY: ${{ !github.event.repository.private && github.event.repository.html_url || '' }}
          SURVLIB_HUB: ${{ vars.HUB }}
      - uses: actions/download-artifact@v4
        with:
          name: pdf
          path: _build/html
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html
      - id: deployment
        uses: actions/deploy-pages@v5
