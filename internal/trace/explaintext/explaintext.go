// Package explaintext formats an explanation for a terminal.
package explaintext

import (
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
)

// Write prints the verdict, each step, and how to fix a refusal.
func Write(out io.Writer, why trace.Explanation) {
	fmt.Fprintln(out, verdict(why))
	if len(why.Warnings) > 0 {
		fmt.Fprintln(out, "warning:", safetext.Plain(strings.Join(why.Warnings, " ")))
	}
	if why.Unverified {
		fmt.Fprintln(out, "The token is unverified: its signature, issuer, audience and times were not checked.")
	}
	writeSteps(out, why.Steps)
	for _, part := range why.ByPart {
		outcome := "not checked, since the call ended before it"
		if !part.Skipped {
			outcome = verdict(part.Explanation)
		}
		if part.RolledBack {
			outcome += ", but it is rolled back with the call"
		}
		fmt.Fprintf(out, "\n%s %s %s: %s\n", safetext.Plain(part.Place), safetext.Plain(part.Method), safetext.Plain(part.URI), outcome)
		writeSteps(out, part.Steps)
	}
	for _, name := range why.Lenient {
		fmt.Fprintf(out, "\nlenient: %s. %s\n", safetext.Plain(name), lenient.Name(name).Rule().Advice)
	}
	for _, hint := range why.Hints {
		if !slices.Contains(why.Warnings, hint) {
			fmt.Fprintln(out, "\nhint:", safetext.Plain(hint))
		}
	}
	if why.Grant != "" {
		fmt.Fprintf(out, "\nThese lines in a role file would grant it:\n\n")
		fmt.Fprintln(out, "# If the file already has a key below, add the lines under the existing key. A duplicate key is an error.")
		for line := range strings.Lines(why.Grant) {
			fmt.Fprintln(out, safetext.Plain(strings.TrimSuffix(line, "\n")))
		}
	}
}

func verdict(why trace.Explanation) string {
	switch {
	case why.CannotTell:
		return "cannot tell: " + safetext.Plain(why.Message)
	case why.Unverified && why.Allowed:
		return "yes, as far as roles decide"
	case !why.Allowed && why.Status == http.StatusOK && strings.HasPrefix(why.Message, "requests["):
		return "no: a request of the batch fails with " + safetext.Plain(why.Reason)
	case !why.Allowed && why.Status == http.StatusOK:
		return "no: a selection fails with " + safetext.Plain(why.Reason)
	case !why.Allowed:
		return fmt.Sprintf("no: %d %s", why.Status, safetext.Plain(why.Reason))
	case why.Reason != "":
		return fmt.Sprintf("yes, but as it stands the call fails: %d %s", why.Status, safetext.Plain(why.Reason))
	case isRelaxed(why):
		return "yes, but only because the server is in learn mode"
	}
	return "yes"
}

func isRelaxed(why trace.Explanation) bool {
	inOwnSteps := slices.ContainsFunc(why.Steps, func(step trace.Step) bool { return step.Outcome == trace.Relaxed })
	inParts := slices.ContainsFunc(why.ByPart, func(part trace.Part) bool { return isRelaxed(part.Explanation) })
	return inOwnSteps || inParts
}

func writeSteps(out io.Writer, steps []trace.Step) {
	width := 20
	if slices.ContainsFunc(steps, func(step trace.Step) bool { return step.Outcome == trace.NotChecked }) {
		width = len("fieldsOut NOT CHECKED")
	}
	for _, step := range steps {
		label := string(step.Stage)
		if step.Outcome == trace.NotChecked {
			label += " NOT CHECKED"
		} else if step.Outcome != trace.Passed {
			label += " " + strings.ToUpper(string(step.Outcome))
		}
		for _, detail := range step.Details {
			fmt.Fprintf(out, "  %-*s %s\n", width, safetext.Plain(label), safetext.Plain(detail))
			label = ""
		}
	}
}
