# Narrows cargo-cyclonedx's document to the crates in $linked, which has a line "NAME vVERSION …" for each.
#
# That tool reads `cargo metadata`, which also counts macros, and optional dependencies that no feature of the program
# turns on. It also names our own crates by their paths, so every crate is named by its package URL instead.

def package_url: .purl | sub("[?#].*"; "");
def renamed: .purl = package_url | ."bom-ref" = .purl;

($linked | split("\n") | map(select(. != "") | split(" ")[:2] | join(" ")) | unique) as $crates
| .components |= map(select("\(.name) v\(.version)" | IN($crates[])))
| [.metadata.component, .components[]] as $kept
| ($crates - ($kept | map("\(.name) v\(.version)"))) as $missing
| if $missing != [] then error("the SBOM lacks \($missing | join(", "))") else . end
| ($kept | map({key: ."bom-ref", value: package_url}) | from_entries) as $names
| .metadata.component |= (renamed | del(.components))
| .components |= (map(renamed) | sort_by(.purl))
| .dependencies |= (
    map({ref: ($names[.ref] // empty), dependsOn: ([$names[.dependsOn[]?] // empty] | sort)}) | sort_by(.ref)
)
