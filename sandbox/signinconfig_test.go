package sandbox_test

import "testing"

func TestAnInvalidEmailOrLogoutURINamesItsLine(t *testing.T) {
	t.Parallel()
	const user = "users:\n  - username: kim\n    email: "
	const external = "externalUsers:\n  - username: dale\n    strategy: policyNumbers\n    email: "
	const client = "clients:\n  - id: spa\n    redirectUris: [http://localhost:3000]\n    postLogoutRedirectUris:\n" +
		"      - http://localhost:3000/bye\n      - "
	for config, want := range map[string]string{
		user + "kim":                          `cloudapi.yaml:3: the email "kim" of the user "kim" must be one plain address`,
		user + "Kim <kim@example.com>":        `cloudapi.yaml:3: the email`,
		user + "a@example.com, b@example.com": `cloudapi.yaml:3: the email`,
		user + `"kim@example.com\n"`:          `cloudapi.yaml:3: the email`,
		external + "dale@":                    `cloudapi.yaml:4: the email "dale@" of the user "dale"`,
		client + "/bye":                       `cloudapi.yaml:6: the post-logout redirect URI "/bye" must be absolute`,
		client + "https://*.example/":         `cloudapi.yaml:6: the post-logout redirect URI "https://*.example/" has a *`,
	} {
		isRefused(t, files{"cloudapi.yaml": config}, want)
	}
}
