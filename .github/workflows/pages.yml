# Test every change, and publish main. In the repository's settings, set Pages to "GitHub Actions".
# This workflow has not been run yet, so Windows and macOS are untested.
name: Test and publish

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

env:
  CONVHP_REPOSITORY: ${{ github.server_url }}/${{ github.repository }}

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: .ci/run  # which also builds the website, with the PDF in it
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  package:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: requirements-dev.txt
      - run: python -m pip install --no-deps -r requirements-dev.txt -e .
      - run: python -m pytest -n auto --ignore tests/book --ignore tests/course

  # Colab opens only .ipynb files that are on GitHub, so the branch `notebooks` holds the chapters.
  notebooks:
    if: github.event_name == 'push'
    needs: test
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: python -m pip install -c requirements.txt jupytext
      - run: |
          python book/_ext/notebooks.py "$RUNNER_TEMP/notebooks"
          git switch --orphan notebooks
          cp "$RUNNER_TEMP"/notebooks/*.ipynb .
          git add ./*.ipynb
          git -c user.name=github-actions -c user.email= commit -m "Publish the chapters of $GITHUB_SHA"
          git push --force origin notebooks

  publish:
    if: github.event_name == 'push'
    needs: test
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
