# shellcheck shell=bash
# A clean Debian 12 that boots systemd and has only loopback. It needs root, and cgroup v2. Source scripts/packages.sh
# and scripts/debian.sh first.
# shellcheck disable=SC2154 # scripts/debian.sh sets $debian.

need_root
need_system bootable systemd curl
need_unpacked nspawn systemd-container libsystemd-shared

# The container's systemd manages every cgroup below the one that it starts in, so it gets a new one.
cgroups="$(findmnt --noheadings --first-only --types cgroup2 --output TARGET)"
cgroup="$cgroups$(sed -n 's/^0:://p' /proc/self/cgroup)/advisor-sso-test-$$"
work="$(mktemp -d "$debian/container.XXXXXX")"
root="$work/root"

remove_container() {
    [ ! -d "$cgroup" ] || find "$cgroup" -depth -type d -delete
    rm -rf --one-file-system "$root"
}
trap 'remove_container; rm -rf --one-file-system "$work"' EXIT

# Makes $root anew. A trial starts in its /root, and finds the manual there.
new_container() {
    remove_container
    mkdir "$cgroup" "$root"
    tar -xf "$debian/bootable.tar" -C "$root"
    cp docs/install.md tests/systemd/trial.sh "$root/root/"
    install -m 644 tests/systemd/trial.service "$root/etc/systemd/system/"
}

# download PACKAGE…: fills the container's cache with what apt will need to install them without a network.
download() {
    echo 'APT::Get::Assume-Yes "true";' >"$root/etc/apt/apt.conf.d/yes"
    chroot "$root" apt-get -qq update
    chroot "$root" apt-get -qq install --download-only "$@"
}

# run_trial FILE: boots the container, runs FILE there as root, and fails unless it passes.
run_trial() {
    install "$1" "$root/usr/local/bin/trial"
    # Its status is that of the shutdown. The trial's own is the last line of its log.
    (boot </dev/null) || true
    cat "$root/trial.log"
    [ "$(tail -n 1 "$root/trial.log")" = "All passed" ]
}

boot() {
    echo "$BASHPID" >"$cgroup/cgroup.procs"
    local tools="$debian/nspawn/usr"
    export SYSTEMD_NSPAWN_UNIFIED_HIERARCHY=1 LD_LIBRARY_PATH
    LD_LIBRARY_PATH="$(echo "$tools"/lib/*/systemd)"
    # nspawn wants a /run and a view of the cgroups of its own, where the host may have no systemd.
    exec unshare --fork --pid --mount-proc --cgroup \
        sh -ec 'mount -t tmpfs run /run; mount -t cgroup2 cgroups /sys/fs/cgroup; exec "$@"' boot \
        timeout --kill-after 10 300 "$tools/bin/systemd-nspawn" --quiet --directory "$root" --private-network \
        --register=no --keep-unit --link-journal=no --console=pipe --boot systemd.unit=trial.service
}
