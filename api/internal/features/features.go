// Package features has what the sandbox does with an API besides serving requests: dry runs, the data file and examples.
// Each subpackage is one feature. They all use the pipeline from outside.
package features

import (
	"github.com/cloudapi/cloudapi/api/internal/serving/explain"
	"github.com/cloudapi/cloudapi/api/internal/serving/pipeline"
	"github.com/cloudapi/cloudapi/auth"
)

// Server has the features of one API.
type Server struct {
	Pipeline  *pipeline.Pipeline
	Explainer *explain.Server
	// AllPowerfulCaller returns a service whose role grants everything.
	AllPowerfulCaller func() (*auth.Caller, error)
}
