#!/bin/sh
# How the files beside each case were written: write.sh PROGRAM, with the program of the release.
# They must never change. A later release gets a folder of its own.
set -eu
program=$(realpath "$1")
cd "$(dirname "$0")"

for case in checkpoints/*.toml; do
  for engine in lines unsplit; do
    "$program" run "$case" --set scheme.engine=$engine --set time.end=0.5 --set 'output.times=[0,0.25]' \
      --checkpoint "${case%.toml}-$engine.checkpoint"
  done
done

cd results
"$program" run scalar.toml --out scalar.npy --out scalar.csv --out scalar.nc --out scalar.vti
"$program" run scalar.toml --set output.layout=cf --out scalar-cf.nc
"$program" run species.toml --out species.npy --out species.csv --out species.nc --out species.vtr \
  --out species.pvd --series species-series.csv
"$program" run species.toml --set output.layout=cf --out species-cf.nc
cd ..

for case in cases/*.toml; do
  "$program" run "$case" --json >"${case%.toml}.json"
done
"$program" converge checkpoints/species.toml --cells 16,32 --json >results/converge-exact.json
"$program" converge cases/cylinder.toml --cells 10,20,40 --json >results/converge-successive.json
