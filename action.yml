name: emu
description: Run an in-network caching lab or experiment, check its expect lines, and upload the report.
branding: {icon: share-2, color: blue}

inputs:
  lab:
    description: A lab or an experiment, as a path or a built-in name.
    required: true
  command:
    description: up for real packets, sim for the simulator, or sweep for an experiment.
    default: up
  arguments:
    description: More arguments, one on each line, such as --strict or --set=workload.rate=200.
    default: ""
  baseline:
    description: An earlier result folder, for expect lines that name a baseline.
    default: ""
  out:
    description: Where the results go. The JUnit report is that name with .xml.
    default: emu-results
  artifact:
    description: The name of the uploaded results. It must differ between the jobs of a matrix.
    default: emu-results

runs:
  using: composite
  steps:
    - id: source
      shell: bash
      run: '"$GITHUB_ACTION_PATH/scripts/action" identify >> "$GITHUB_OUTPUT"'
    # One build for all jobs, which also lets their shards be merged.
    - uses: actions/cache@v4
      with:
        path: ~/.cache/emu/bin
        key: emu-bin-${{ runner.arch }}-${{ steps.source.outputs.hash }}
    - shell: bash
      run: '"$GITHUB_ACTION_PATH/scripts/action" install >> "$GITHUB_PATH"'
    - uses: actions/cache@v4
      with:
        path: ~/.cache/emu/maps
        key: emu-maps-${{ inputs.lab }}-${{ hashFiles('**/*.yaml') }}
        restore-keys: emu-maps-
    - shell: bash
      env:
        INPUT_LAB: ${{ inputs.lab }}
        INPUT_COMMAND: ${{ inputs.command }}
        INPUT_ARGUMENTS: ${{ inputs.arguments }}
        INPUT_BASELINE: ${{ inputs.baseline }}
        INPUT_OUT: ${{ inputs.out }}
      run: '"$GITHUB_ACTION_PATH/scripts/action" run'
    - uses: actions/upload-artifact@v4
      if: always()
      with:
        name: ${{ inputs.artifact }}
        path: |
          ${{ inputs.out }}
          ${{ inputs.out }}.xml
