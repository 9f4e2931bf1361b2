# Sourced by each step. A step installs what it needs, so it also runs alone: bash .ci/steps/NAME
# shellcheck shell=bash
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# The interop documents and benchmark shapes, which are other people's and so not in this repository.
export SHARED=${SHARED:-$PWD/../shared}
RELEASED=1ce6675
TOOLS=${SEALWAX_TOOLS:-${XDG_CACHE_HOME:-$HOME/.cache}/sealwax-ci}
mkdir -p "$TOOLS"

apt_as_root() {
    local sudo=()
    ((EUID == 0)) || sudo=(sudo)
    flock "$TOOLS/apt.lock" "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq "$@"
}

apt_install() {
    local package missing=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${Status}' "$package" 2>/dev/null) == "install ok installed" ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    apt_as_root update
    apt_as_root install -y --no-install-recommends "${missing[@]}" >/dev/null
}

# Puts a Python with .ci/requirements.txt first on PATH.
use_python() {
    if ! cmp -s .ci/requirements.txt "$TOOLS/python/requirements.txt"; then
        python3 -m venv "$TOOLS/python"
        "$TOOLS/python/bin/pip" install -q --disable-pip-version-check -r .ci/requirements.txt
        cp .ci/requirements.txt "$TOOLS/python/requirements.txt"
    fi
    export PATH=$TOOLS/python/bin:$PATH
}

# One build for both back ends that need C. AWS-LC comes first in it, unless SEALWAX_CRYPTO names another.
cargo_with_c() {
    cargo "$1" -q -p sealwax -p sealwax-dsig -p sealwax-tests --features=sealwax-tests/{aws-lc,ring} "${@:2}"
}

# Leaves the command and the peer driver in target/back-ends/NAME for each back end. `default` is graviola's.
build_back_ends() {
    local programs=(target/debug/sealwax target/debug/examples/peer_driver) folder=$PWD/target/back-ends program
    cargo_with_c build --bin sealwax --example peer_driver
    install -D -t "$folder/aws-lc" "${programs[@]}"
    cargo build -q --workspace --bins --examples
    install -D -t "$folder/default" "${programs[@]}"
    for program in "${programs[@]##*/}"; do
        run_only_on ring "$folder/aws-lc/$program"
        run_only_on portable "$folder/default/$program"
    done
}

# Writes a script that runs the program $2 on the back end $1.
run_only_on() {
    printf '#!/usr/bin/env bash\nSEALWAX_CRYPTO=%s exec %q "$@"\n' "$1" "$2" |
        install -D /dev/stdin "target/back-ends/$1/${2##*/}"
}

# Leaves the released commit's sso-node in $TOOLS/$RELEASED/examples.
build_released_node() {
    local source
    [[ ! -x $TOOLS/$RELEASED/examples/sso-node ]] || return 0
    source=$(mktemp -d)
    git archive "$RELEASED" | tar -x -C "$source"
    (cd "$source" && cargo build -q --locked --target-dir target -p sealwax-examples --example sso-node)
    install -D -t "$TOOLS/$RELEASED/examples" "$source/target/debug/examples/sso-node"
    rm -r "$source"
}

# Leaves the rest of the step, which $1 describes, out if $SHARED is missing. Under CI that is a failure.
needs_shared() {
    [[ ! -d $SHARED ]] || return 0
    if [[ -n ${CI:-} ]]; then
        echo "error: $SHARED is missing, and CI is set" >&2
        exit 1
    fi
    echo "skipped, for lack of $SHARED: ${0##*/} ($1)" | tee -a "${SKIPPED:-/dev/null}"
    exit 0
}
