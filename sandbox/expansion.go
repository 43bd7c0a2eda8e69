package sandbox

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/access"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

const groupsClaim = "groups"

// TokenExpansion adds values to the claims of one external user's tokens, as a tenant's IExpandTokenPlugin can.
type TokenExpansion struct {
	// Sub and Issuer must equal the token's sub and iss. The default issuer is the built-in hub, of the server and of each instance.
	Sub    string
	Issuer string
	// Claims can have groups, and the claims that hold an external user's IDs, such as pc_policyNumbers.
	Claims map[string][]string

	origin origin
}

func (r configReader) tokenExpansion(entry *TokenExpansion, from origin) userfile.Keys {
	entry.origin = from
	readClaims := func(claims *parsetree.Node) {
		entry.Claims = map[string][]string{}
		for _, claim := range r.Members(claims) {
			var values []string
			r.IntoList(&values)(claim)
			entry.Claims[claim.Key] = values
		}
	}
	return userfile.Keys{"sub": r.Into(&entry.Sub), "issuer": r.Into(&entry.Issuer), "claims": readClaims}
}

func (c Config) checkTokenExpansion() error {
	if len(c.TokenExpansion) == 0 {
		return nil
	}
	if c.ExpandToken != nil {
		return errors.New("the config has both TokenExpansion and ExpandToken; set only one of them")
	}
	strategies, err := access.NewRegistry(c.Strategies...)
	if err != nil {
		return err
	}
	type holder struct{ issuer, sub string }
	seen := map[holder]bool{}
	for _, entry := range c.TokenExpansion {
		switch {
		case entry.Sub == "":
			return entry.origin.at().Errorf("each tokenExpansion entry needs its sub")
		case seen[holder{entry.Issuer, entry.Sub}]:
			return entry.origin.at("sub").Errorf("the sub %s is listed twice in tokenExpansion", safetext.Quote(entry.Sub))
		case len(entry.Claims) == 0:
			return entry.origin.at().Errorf("the tokenExpansion entry for %s needs claims to add", safetext.Quote(entry.Sub))
		}
		seen[holder{entry.Issuer, entry.Sub}] = true
		if err := entry.checkClaims(auth.App(c.App), strategies); err != nil {
			return err
		}
	}
	return nil
}

func (e TokenExpansion) checkClaims(app auth.App, strategies *access.Registry) error {
	allowed := []string{groupsClaim}
	for _, name := range slices.Sorted(strategies.Names()) {
		if name != (access.Username{}).Name() {
			allowed = append(allowed, app.StrategyClaim(name))
		}
	}
	for _, claim := range slices.Sorted(maps.Keys(e.Claims)) {
		place := e.origin.at("claims", claim)
		values := e.Claims[claim]
		strategy := strategies.Get(strings.TrimPrefix(claim, app.StrategyClaim("")))
		switch {
		case !slices.Contains(allowed, claim):
			return place.Errorf("tokenExpansion cannot add the claim %s; on a %s server, it can add only %s",
				safetext.Quote(claim), app, strings.Join(allowed, ", "))
		case len(values) == 0 || slices.Contains(values, ""):
			return place.Errorf("the claim %s in tokenExpansion needs at least one value, and no value can be empty", claim)
		case claim != groupsClaim && strategy.OneID() && len(values) > 1:
			return place.Errorf("the claim %s in tokenExpansion can have only one ID", claim)
		}
	}
	return nil
}

// expandTokenPlugin returns nil if the config expands no token. isHub says whether an issuer counts as the built-in hub.
func (c Config) expandTokenPlugin(isHub func(issuer string) bool) auth.ExpandTokenPlugin {
	if len(c.TokenExpansion) == 0 {
		return c.ExpandToken
	}
	bySub := map[string][]TokenExpansion{}
	for _, entry := range c.TokenExpansion {
		bySub[entry.Sub] = append(bySub[entry.Sub], entry)
	}
	return func(issuer, subject string) map[string][]string {
		additions := map[string][]string{}
		for _, entry := range bySub[subject] {
			isForHub := entry.Issuer == "" || entry.Issuer == c.Hub.Issuer
			if isForHub && isHub(issuer) || !isForHub && entry.Issuer == issuer {
				for claim, values := range entry.Claims {
					additions[claim] = append(additions[claim], values...)
				}
			}
		}
		return additions
	}
}

func (s *Server) expandTokenPlugin() auth.ExpandTokenPlugin {
	return s.config.expandTokenPlugin(func(issuer string) bool { return issuer == s.Issuer })
}

func (c Config) describeExpansions() []tenant.Expansion {
	var described []tenant.Expansion
	for _, entry := range c.TokenExpansion {
		ids := maps.Clone(entry.Claims)
		delete(ids, groupsClaim)
		described = append(described, tenant.Expansion{
			Sub: entry.Sub, Issuer: entry.Issuer, Groups: entry.Claims[groupsClaim], IDs: ids, At: entry.origin.at,
		})
	}
	return described
}

// standsForHub reports whether the offline tools take an unverified token's issuer for the built-in hub.
// They do, unless a server with this config would know the issuer as another one.
func (c Config) standsForHub(issuer string) bool {
	return !c.trusts(issuer) && !strings.HasSuffix(issuer, anonymousIssuerPath)
}

func (c Config) trusts(issuer string) bool {
	return slices.ContainsFunc(c.TrustedIssuers, func(trusted TrustedIssuer) bool { return trusted.Issuer == issuer })
}

// warnOfExpansionIssuers only warns, because can-i --unverified can use an entry for an issuer that the server does not trust.
func (s *Server) warnOfExpansionIssuers() {
	known := []string{s.Issuer}
	for _, trusted := range s.config.TrustedIssuers {
		known = append(known, trusted.Issuer)
	}
	for _, entry := range s.config.TokenExpansion {
		if entry.Issuer != "" && !slices.Contains(known, entry.Issuer) {
			warning := entry.origin.at("issuer").Errorf("this tokenExpansion entry matches no token, because the issuer %s is not trusted%s",
				safetext.Quote(entry.Issuer), suggest.DidYouMean(entry.Issuer, slices.Values(known)))
			s.config.Logger.Warn(warning.Error())
		}
	}
}
