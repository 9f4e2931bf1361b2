# Sourced after lib.sh by the steps that run tests/peers/postgres.
# shellcheck shell=bash

# Debian's PostgreSQL, without the cluster that its package would make and start.
install_postgres() {
    local sudo=() settings=/etc/postgresql-common/createcluster.d
    ((EUID == 0)) || sudo=(sudo)
    ! compgen -G '/usr/lib/postgresql/*/bin/initdb' >/dev/null || return 0
    "${sudo[@]}" mkdir -p "$settings"
    echo 'create_main_cluster = false' | "${sudo[@]}" tee "$settings/sealwax.conf" >/dev/null
    apt_install postgresql
    "${sudo[@]}" rm "$settings/sealwax.conf"
}
