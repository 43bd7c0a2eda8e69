package main

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"time"

	"go.yaml.in/yaml/v4"
)

type dataFile struct {
	Policies []policy `json:"policies" yaml:"policies"`
	Claims   []claim  `json:"claims"   yaml:"claims"`
}

type policy struct {
	Number       string `json:"policyNumber"            yaml:"policyNumber"`
	Account      string `json:"accountNumber,omitempty" yaml:"accountNumber,omitempty"`
	ProducerCode string `json:"producerCode,omitempty"  yaml:"producerCode,omitempty"`
	Underwriter  string `json:"underwriter,omitempty"   yaml:"underwriter,omitempty"`
}

type claim struct {
	ID           string `json:"id"           yaml:"id"`
	Number       string `json:"claimNumber"  yaml:"claimNumber"`
	PolicyNumber string `json:"policyNumber" yaml:"policyNumber"`
	LossDate     string `json:"lossDate"     yaml:"lossDate"`
	AssignedUser string `json:"assignedUser" yaml:"assignedUser"`
	Description  string `json:"description"  yaml:"description"`
}

func claimNumber(i int) string { return fmt.Sprintf("000-00-%07d", i) }

// data has a policy for each ten claims, and loss dates in no order. A fifth of the claims is on the policy of the persona ray.
func data(claims int) dataFile {
	file := dataFile{Policies: []policy{{Number: "PA-1001"}}}
	for i := range claims / 10 {
		file.Policies = append(file.Policies, policy{fmt.Sprint("P", i), fmt.Sprint("A", i), fmt.Sprint("P-", i%100), "uma"})
	}
	random := rand.New(rand.NewPCG(1, 1)) //nolint:gosec // the same data in each run
	earliest := time.Date(2020, time.January, 1, 0, 0, 0, 0, time.UTC)
	for i := range claims {
		next := claim{
			ID:           fmt.Sprint("cc:", i),
			Number:       claimNumber(i),
			PolicyNumber: fmt.Sprint("P", i/10),
			LossDate:     earliest.Add(time.Duration(random.IntN(2_500_000)) * time.Minute).Format(time.RFC3339),
			AssignedUser: []string{"ann", "abe"}[i%2],
			Description:  "Hail dented the roof",
		}
		if i%5 == 0 {
			next.PolicyNumber = "PA-1001"
		}
		file.Claims = append(file.Claims, next)
	}
	return file
}

func dataAsJSON(claims int) []byte { return must(json.Marshal(data(claims))) }

func dataAsYAML(claims int) []byte { return must(yaml.Marshal(data(claims))) }
