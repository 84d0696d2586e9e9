#!/usr/bin/env bash
# Install as a user does, and run the main loop away from the checkout.
#
#     scripts/check_install.sh python3.13 wheel git
#
# It installs from the first source with no extra, and then from the second with the extra `grids`.
# `wheel` is a wheel of the working tree, and `git` is the URL of the last commit.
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

install() {
    # The pip that comes with Python 3.11 refuses a git URL that names no host.
    local url=git+file://localhost$checkout
    if [[ $1 == wheel ]]; then
        pip wheel --no-deps --wheel-dir wheel "$checkout"
        url=file://$(echo "$scratch"/wheel/*.whl)
    fi
    pip install --no-compile "loss-registry$2 @ $url"
}

"${1:-python3}" -m venv "$scratch/venv"
first=${2:-wheel} second=${3:-git}
cd "$scratch"
epicentre=(estimate --epicentre 42.35,13.38 --magnitude 6.3 --depth 9 --html epicentre.html)

install "$first" ""
expect 0 "Deaths by fatality:2" demo
test -s lossreg-demo/alert.html
expect 0 "fatality:1" init
expect 1 "grids" "${epicentre[@]}"
expect 0 "" db stop
pip uninstall --yes loss-registry

install "$second" "[grids]"
expect 0 "fatality:1" init
expect 0 "Aquila" "${epicentre[@]}"
test -s epicentre.html
echo "$(venv/bin/python --version): works from $first with no extra, and from $second with grids"
