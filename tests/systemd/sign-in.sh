# shellcheck shell=bash
# Signing in, for a trial to which scripts/test-package has given /root/idp. Source trial.sh first.
# shellcheck disable=SC2154 # trial.sh sets $config.

connect_vendor() {
    install -m 644 /root/idp/idp.crt /etc/advisor-sso/certs/orion.crt
    sed -i 's/^# callback_url/callback_url/' "$config"
    cat >>"$config" <<'END'
[sso.orion.inbound]
enabled = true
idp_entity_id = "https://idp.example"
idp_certs = ["certs/orion.crt"]
END
    systemctl reload advisor-sso
    api PUT /users/u42 '{"email": "advisor@firm.example"}'
    api POST /bindings '{"connection": "orion", "subject": "rep-1001", "user_id": "u42"}'
}

# Posts the response on standard input to the ACS, and prints the status and where the browser is sent.
post_response() {
    base64 --wrap 0 | curl -sS -o /dev/null -w '%{http_code} %{redirect_url}' --data-urlencode SAMLResponse@- \
        http://127.0.0.1:8080/sso/orion/saml2/acs
}

# sign_in NUMBER: the advisor arrives with that response, and the app redeems the code.
sign_in() {
    local answer
    answer="$(post_response <"/root/idp/$1.xml")"
    [[ "$answer" =~ ^30[23]\ https://app\.example\.com/sso/callback\?code=([^&]+)$ ]]
    api POST /codes/redeem "{\"code\": \"${BASH_REMATCH[1]}\"}"
    grep -qF '"email":"advisor@firm.example"' /root/answer
}

# is_refused ERROR: the response on standard input gets no code, for that reason.
is_refused() {
    [[ "$(post_response)" != *code=* ]]
    logged info "attempt .* error=\"$1\""
}
