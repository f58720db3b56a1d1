# Publishes this edition on GitHub Pages, with the notebooks that its launch buttons open.
# In the repository's settings, set the source of Pages to GitHub Actions.
name: Publish

on:
  push:
    branches: [main, master]

concurrency: publish

jobs:
  publish:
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
      - id: pages
        uses: actions/configure-pages@v5
      - run: |
          pip install -r requirements.txt
          jupyter-book build .
          survlib push-notebooks
        env:
          SURVLIB_SITE: ${{ steps.pages.outputs.base_url }}
          # Colab and Binder cannot open a private repository, so then there are no buttons.
          SURVLIB_REPOSITORY: ${{ !github.event.repository.private && github.event.repository.html_url || '' }}
          SURVLIB_HUB: ${{ vars.HUB }}
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html
      - id: deployment
        uses: actions/deploy-pages@v5
