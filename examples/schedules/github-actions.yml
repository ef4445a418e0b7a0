# Save as .github/workflows/audit.yml in the repository that has the folder "specs".
# Set the repository variable GOFREPORT_ARCHIVE to the address of the linux_amd64 archive.
name: Audit the models

on:
  schedule:
    - cron: "30 2 * * *"
  workflow_dispatch:

permissions:
  contents: read

# One run at a time, so that each starts from the history of the one before.
concurrency: audit

jobs:
  audit:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7

      - name: Install gofreport
        shell: bash
        env:
          ARCHIVE: ${{ vars.GOFREPORT_ARCHIVE }}
        run: |
          mkdir "$RUNNER_TEMP/gofreport"
          curl -fsSL "$ARCHIVE" | tar -xz --strip-components=1 -C "$RUNNER_TEMP/gofreport"
          echo "$RUNNER_TEMP/gofreport" >> "$GITHUB_PATH"

      - uses: actions/cache/restore@v6
        with:
          path: history
          key: history-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: history-

      - name: Audit
        run: gofreport run specs -o out --history history --format junit,markdown

      # The steps below also run after a failed check.
      - name: Show the summaries
        if: ${{ !cancelled() }}
        # GitHub refuses a step's summary above 1 MiB, so whole lines are taken up to 1,000,000 bytes.
        run: |
          find out -name summary.md -exec cat {} + | LC_ALL=C awk '
            (size += length($0) + 1) <= 1000000
            END { if (size > 1000000) print "\nThe summaries are cut short. The artifact has the rest." }
          ' >> "$GITHUB_STEP_SUMMARY"

      - uses: actions/cache/save@v6
        if: ${{ !cancelled() }}
        with:
          path: history
          key: history-${{ github.run_id }}-${{ github.run_attempt }}

      - uses: actions/upload-artifact@v7
        if: ${{ !cancelled() }}
        with:
          name: audit
          path: |
            out
            history
