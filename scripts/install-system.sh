#!/bin/sh
# Usage: install-system.sh python|server|browser|gdal
# Installs the Debian or Ubuntu packages for one need, if it is not met already.
set -eu

has() { command -v "$1" >/dev/null 2>&1; }

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

can_install() { has apt-get && { [ "$(id -u)" = 0 ] || has sudo; }; }

install() {
    echo "Installing $*" >&2
    as_root apt-get update -qq &&
        as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >&2
}

case "$1" in
python)
    python=${PYTHON:-python3}
    if ! "$python" -c 'import ensurepip, venv' 2>/dev/null && can_install; then
        install python3 python3-venv
    fi
    if ! "$python" -c 'import ensurepip, sys; sys.exit(sys.version_info < (3, 11))'; then
        echo "geocat needs Python 3.11 or newer with venv; name one with: make PYTHON=python3.12" >&2
        exit 1
    fi
    ;;
server)
    for control in /usr/share/postgresql/*/extension/postgis.control; do
        major=$(basename "$(dirname "$(dirname "$control")")")
        if [ -e "$control" ] && [ -x "/usr/lib/postgresql/$major/bin/initdb" ]; then exit 0; fi
    done
    # If this fails, geocat looks for a server elsewhere, and else prints how to install one.
    if [ -z "${GEOCAT_PG_BIN:-}" ] && can_install; then
        install postgresql postgresql-postgis postgresql-postgis-scripts || true
    fi
    ;;
browser)
    if has chromium || has chromium-browser || has google-chrome; then exit 0; fi
    if ! { can_install && install chromium fonts-dejavu-core; }; then
        echo "The tests need Chromium or Chrome on PATH" >&2
        exit 1
    fi
    ;;
gdal)
    # Only one test needs it, and that test is skipped without.
    has ogrinfo || { can_install && install gdal-bin; } || true
    ;;
esac
