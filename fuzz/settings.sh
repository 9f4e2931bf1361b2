# Sourced by the scripts here and by CI: how the targets are built, and what libFuzzer is given for each.
# shellcheck shell=bash

# The flags of cargo-fuzz, which stable Rust takes. Sealwax has no unsafe code, so a sanitizer would only cost time, as
# would tracing the comparisons in big-number arithmetic. Cargo.toml turns on debug assertions and overflow checks.
GUIDED='--cfg fuzzing -Cpasses=sancov-module -Cllvm-args=-sanitizer-coverage-level=3'
GUIDED+=' -Cllvm-args=-sanitizer-coverage-inline-8bit-counters -Cllvm-args=-sanitizer-coverage-pc-table'
host=$(rustc --print host-tuple)
# shellcheck disable=SC2034
package=(-q --manifest-path fuzz/Cargo.toml --target "$host" --target-dir fuzz/target)

# Sets `arguments` for the target $1, with new inputs kept in the folder $2. Paths start at the repository's root.
target_arguments() {
    local dictionary=xml most=6000 seeds
    case $1 in
        bindings) dictionary=bindings most=3000 seeds=(fuzz/seeds/{bindings,response,xml}) ;;
        campaign) dictionary='' most=49 seeds=() ;;
        chunks) most=3000 seeds=(fuzz/seeds/{metadata,verify,xml}) ;;
        keys) dictionary=keys most=2500 seeds=(fuzz/seeds/keys) ;;
        reader | c14n) most=1000 seeds=(fuzz/seeds/xml wrapping/documents) ;;
        schema) seeds=(fuzz/seeds/{messages,metadata,response} wrapping/documents) ;;
        verify) seeds=(fuzz/seeds/{verify,xml}) ;;
        *) seeds=("fuzz/seeds/$1" wrapping/documents) ;;
    esac
    mkdir -p "$2" "fuzz/artifacts/$1"
    # shellcheck disable=SC2034
    arguments=(
        "$2" "${seeds[@]}" ${dictionary:+"-dict=fuzz/dictionaries/$dictionary.dict"} "-max_len=$most" -len_control=0
        -timeout=10 -rss_limit_mb=1024 -print_final_stats=1 "-artifact_prefix=fuzz/artifacts/$1/"
    )
}

all_targets() {
    basename -s .rs fuzz/fuzz_targets/*.rs
}
