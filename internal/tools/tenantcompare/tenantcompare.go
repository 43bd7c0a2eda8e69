// Package tenantcompare compares what a tenant grants a caller with what the user's role files grant. The tenant's answer is its
// definitions with filterByUser=true, and package tenant predicts the same from the roles.
package tenantcompare

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"testing/fstest"
	"time"

	"github.com/cloudapi/cloudapi/api"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/text/pasted"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
	"github.com/cloudapi/cloudapi/internal/tools/tenantclient"
	"github.com/cloudapi/cloudapi/internal/tools/unverified"
)

const userContextHeader = "GW-User-Context"

// Options choose the APIs and complete the caller.
type Options struct {
	// BasePaths defaults to every loaded API.
	BasePaths   []string
	UserContext string
	UserRoles   []string
	// AssumePublic applies if the description has no definitions, so that the tenant's own are used.
	AssumePublic bool
}

type comparer struct {
	Options
	client *tenantclient.Client
	tenant *tenant.Tenant
	caller *auth.Caller
	report *Report
}

// Compare always returns a report. Whatever keeps an API from being compared is in its NotCompared.
func Compare(ctx context.Context, client *tenantclient.Client, description tenant.Description, options Options) *Report {
	c := &comparer{Options: options, client: client, report: &Report{}}
	c.UserContext = pasted.HeaderValue(userContextHeader, c.UserContext)
	if err := c.prepare(ctx, description); err != nil {
		c.report.NotCompared = []Problem{{Reason: err.Error()}}
		return c.report
	}
	for _, basePath := range c.BasePaths {
		if err := c.compareAPI(ctx, basePath); err != nil {
			c.report.NotCompared = append(c.report.NotCompared, Problem{API: basePath, Reason: err.Error()})
		} else {
			c.report.Compared = append(c.report.Compared, basePath)
		}
	}
	c.report.Passed = len(c.report.Compared) > 0 && len(c.report.NotCompared) == 0 && len(c.report.Differences) == 0
	return c.report
}

func (c *comparer) prepare(ctx context.Context, description tenant.Description) (err error) {
	if description.Definitions == nil {
		if description.Definitions, err = c.readDefinitions(ctx); err != nil {
			return err
		}
	}
	if len(c.BasePaths) == 0 {
		for _, loaded := range description.Definitions.Offline().LoadedAPIs {
			c.BasePaths = append(c.BasePaths, loaded.BasePath)
		}
	}
	if c.tenant, c.report.Warnings, err = tenant.Load(description); err != nil {
		return err
	}
	question := controlapi.ExplainRequest{UserRoles: c.UserRoles}
	if question.Token, err = c.client.Token(ctx); err != nil {
		return err
	}
	if c.UserContext != "" {
		question.Headers = map[string]string{userContextHeader: c.UserContext}
	}
	caller, warnings, err := unverified.Identify(c.tenant, question, time.Now())
	c.caller = caller
	c.report.Warnings = append(c.report.Warnings, warnings...)
	return err
}

// readDefinitions loads the tenant's own definitions, because a built-in API has only a few of a tenant's operations and attributes.
func (c *comparer) readDefinitions(ctx context.Context) (*api.Definitions, error) {
	if len(c.BasePaths) == 0 {
		return nil, errors.New("no API was named; pass --definitions DIR, or --api as in --api claim/v1")
	}
	files := fstest.MapFS{}
	for i, basePath := range c.BasePaths {
		text, _, err := c.client.Definition(ctx, basePath, tenantclient.Swagger)
		if tenantclient.IsRefusal(err) && len(c.BasePaths) > 1 { // compareAPI reports it, and the others can still be compared
			continue
		}
		if err != nil {
			return nil, err
		}
		files[strconv.Itoa(i+1)+".json"] = &fstest.MapFile{Data: text}
	}
	if len(files) == 0 {
		return nil, errors.New("the tenant refuses or lacks the definition of every API; pass one --api to see why")
	}
	return api.LoadDefinitions(files, api.DefinitionOptions{Folder: "the tenant's definitions", AssumePublic: c.AssumePublic})
}

func (c *comparer) compareAPI(ctx context.Context, basePath string) error {
	whole, format, err := c.client.Definition(ctx, basePath, tenantclient.OpenAPI)
	if err != nil {
		return err
	}
	prediction, err := c.tenant.PredictDefinition(c.caller, basePath, whole)
	if err != nil {
		return fmt.Errorf("%w; run `cloudapi tenant pull` again", err)
	}
	filtered, err := c.client.FilteredDefinition(ctx, basePath, format, c.UserContext)
	if err != nil {
		return err
	}
	answer, err := readAnswer(whole, filtered)
	if err != nil {
		return err
	}
	c.report.addDefinitionDifferences(basePath, prediction)
	differences, err := answer.differencesFrom(prediction.Items)
	c.report.addDifferences(basePath, differences)
	return err
}
