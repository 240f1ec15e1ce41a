name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    strategy:
      matrix:
        include:
          - { target: x86_64-unknown-linux-gnu, runner: ubuntu-latest }
          - { target: x86_64-apple-darwin, runner: macos-15-intel }
          - { target: aarch64-apple-darwin, runner: macos-latest }
          - { target: x86_64-pc-windows-msvc, runner: windows-latest, suffix: .exe }
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    env:
      FILE: kinefit-${{ matrix.target }}${{ matrix.suffix }}
    steps:
      - uses: actions/checkout@v5
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.6
      - run: deno task compile ${{ matrix.target }}
      - name: Fit with it, away from the checkout and with an empty cache
        run: |
          mkdir ../trial
          cp "release/$FILE" fixtures/mateus.toml fixtures/mateus.txt ../trial
          cd ../trial
          export DENO_DIR=empty-cache
          test "v$("./$FILE" --version)" = "$GITHUB_REF_NAME"
          "./$FILE" fit mateus.toml --intervals bootstrap --out fit.xlsx > fit.txt
          grep -E 'kya +0\.001473' fit.txt
          "./$FILE" table fit.xlsx
          "./$FILE" shortcut
          "./$FILE" shortcut --location applications
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: release/${{ env.FILE }}
          if-no-files-found: error

  publish:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: release
          merge-multiple: true
      - working-directory: release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          sha256sum kinefit-* > SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes kinefit-* SHA256SUMS
