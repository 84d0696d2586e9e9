#!/usr/bin/env bash
# Install as a user does, and run the main loop away from the checkout.
#
#     scripts/check_install.sh python3.13
#
# It tries a wheel of the working tree and the git URL of the last commit, each without and then
# with the extra `grids`.
set -euo pipefail

checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
lossreg=$scratch/venv/bin/lossreg
unset PYTHONPATH PYTHONDONTWRITEBYTECODE LOSSREG_DATABASE_URL
export LOSSREG_HOME=$scratch/home LOSSREG_CACHE=$scratch/cache

clean_up() {
    if [[ -x $lossreg ]]; then
        "$lossreg" db stop >/dev/null || true
    fi
    # As root, the data is elsewhere and the home links to it.
    rm -rf "$(readlink "$LOSSREG_HOME/postgres" || true)" "$scratch"
}
trap clean_up EXIT

pip() {
    "$scratch/venv/bin/python" -m pip --quiet --disable-pip-version-check "$@"
}

# Run lossreg, and fail unless it exits with that status and says those words.
expect() {
    local status=$1 words=$2 got=0 said
    shift 2
    said=$("$lossreg" "$@" 2>&1) || got=$?
    if [[ $got != "$status" || $said != *"$words"* ]]; then
        printf '%s\n' "$said" "lossreg $*: wanted status $status and '$words'; got status $got" >&2
        exit 1
    fi
}

"${1:-python3}" -m venv "$scratch/venv"
cd "$scratch"
pip wheel --no-deps --wheel-dir wheel "$checkout"
wheel=$(echo "$scratch"/wheel/*.whl)
epicentre=(estimate --epicentre 42.35,13.38 --magnitude 6.3 --depth 9 --html epicentre.html)

for extra in "" "[grids]"; do
    # The pip that comes with Python 3.11 refuses a git URL that names no host.
    for source in "file://$wheel" "git+file://localhost$checkout"; do
        pip install --no-compile "loss-registry$extra @ $source"
        expect 0 "Deaths by fatality:2" demo
        test -s lossreg-demo/alert.html
        expect 0 "fatality:1" init
        if [[ $extra ]]; then
            expect 0 "Aquila" "${epicentre[@]}"
            test -s epicentre.html
        else
            expect 1 "grids" "${epicentre[@]}"
        fi
        expect 0 "" db stop
        echo "$(venv/bin/python --version): loss-registry$extra works from ${source##*/}"
        rm -rf lossreg-demo epicentre.html
        pip uninstall --yes loss-registry
    done
done
