# For systems on which pip finds no compiled build of a library. conda-forge supplies those.
name: oilcast
channels: [conda-forge]
dependencies:
  - python=3.13
  - cryptography>=45
  - immutables
  - netcdf4=1.7
  - numba=0.68
  - pip
  - pip:
      - .
