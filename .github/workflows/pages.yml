name: Publish the site

on:
  push:
    branches: [main]
  workflow_dispatch:

concurrency: pages

# The jobs that run the book's code can only read. Those that publish run none of it.
permissions:
  contents: read

jobs:
  test:
    uses: ./.github/workflows/tests.yml

  build:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      - run: make live
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html
      - run: .venv/bin/python -m scripts.zips.colab "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY" _build/colab
      - uses: actions/upload-artifact@v6
        with:
          name: colab
          path: _build/colab

  deploy:
    needs: [test, build]
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v5

  # The Colab buttons open this generated branch.
  colab:
    needs: deploy
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v6
      - run: git switch --orphan colab
      - uses: actions/download-artifact@v7
        with:
          name: colab
      - run: |
          git add book
          git -c user.name="$GITHUB_ACTOR" -c user.email="$GITHUB_ACTOR@users.noreply.github.com" \
            commit -m "Copy the notebooks for Colab"
          git push --force origin colab
