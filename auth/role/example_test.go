package role_test

import (
	"fmt"
	"log"
	"testing/fstest"

	"github.com/cloudapi/cloudapi/auth/role"
)

// A role grants only the endpoints and methods that it lists. A collection and its elements need separate entries.
func ExampleLoad() {
	// For a folder on disk, use os.DirFS.
	files := fstest.MapFS{"Reader.role.yaml": {Data: []byte(`endpoints:
  - endpoint: /claims/*
    methods: [GET]
`)}}
	catalogue := role.Catalogue{Endpoints: []role.Endpoint{{Path: "/claims"}, {Path: "/claims/{claimId}"}}}
	roles, _, err := role.Load(files, "roles", catalogue)
	if err != nil {
		log.Fatal(err)
	}
	reader := roles.Get("Reader")

	entry, granted := reader.Match("GET", "/claims/{claimId}", []string{"cc:101"})
	fmt.Println("read a claim:", granted, "by", entry.Place())
	_, granted = reader.Match("PATCH", "/claims/{claimId}", []string{"cc:101"})
	fmt.Println("change a claim:", granted)
	_, granted = reader.Match("GET", "/claims", nil)
	fmt.Println("list claims:", granted)
	// Output:
	// read a claim: true by Reader.role.yaml:2
	// change a claim: false
	// list claims: false
}

// A role grants fields by name or by security level, and separately for viewing and editing.
func ExampleRole_FieldAccess() {
	files := fstest.MapFS{"Insured.role.yaml": {Data: []byte(`accessibleFields:
  Claim:
    view: "*public"
    edit: [description]
`)}}
	claim := role.Type{Name: "Claim", Fields: []role.Field{
		{Name: "claimNumber"},
		{Name: "description"},
		{Name: "faultRating", Level: role.Internal},
	}}
	roles, _, err := role.Load(files, "roles", role.Catalogue{Types: []role.Type{claim}})
	if err != nil {
		log.Fatal(err)
	}

	access := roles.Get("Insured").FieldAccess("Claim")
	for i, field := range claim.Fields {
		fmt.Printf("%s: view=%t edit=%t\n", field.Name, access.View.Has(i), access.Edit.Has(i))
	}
	// Output:
	// claimNumber: view=true edit=false
	// description: view=true edit=true
	// faultRating: view=false edit=false
}
