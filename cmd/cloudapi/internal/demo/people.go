package demo

func policies(service caller) scene {
	ray := caller{label: "ray, signed in at the hub", signsIn: "ray", secret: "sandbox-secret"}
	guesser := caller{label: "ray, with a wrong password", signsIn: "ray", secret: "guess"}
	return scene{"A person signs in at the hub, and can access only their own policy.", []step{
		{service, "POST /search/policies", `"lastName":"Driver"`, "policyNumber", "200 PA-3003"},
		{ray, "GET /policies", "", "policyNumber", "200 PA-1001"},
		{ray, "GET /policies/pc:3", "", "", "404 not_found"},
		{guesser, "GET /policies", "", "", "400 credentials_invalid (at the hub)"},
	}}
}

func anonymousUsers() scene {
	const account = `"initialAccountHolder":{"contactSubtype":"Person","lastName":"Okoro"},
		"initialPrimaryLocation":{"nonSpecific":true,"state":{"code":"CA"}},"producerCodes":[{"id":"P-7"}]`
	nobody := caller{label: "no credentials"}
	anonymous := caller{label: "the account's anonymous user", anonymous: true}
	return scene{"Anyone can open an account, and gets a token for only that account.", []step{
		{nobody, "POST /accounts", account, allNames, "201 with GW-Access-Token only accountNumber, id"},
		{anonymous, "GET /accounts", "", "accountHolder", "200 Okoro"},
		{anonymous, "PATCH /accounts/{id}", `"organizationType":{"code":"other"}`, "createUser updateUser",
			"200 createUser=uauser updateUser=extuser"},
		{anonymous, "GET /accounts/pc:a1", "", "", "404 not_found"},
	}}
}
