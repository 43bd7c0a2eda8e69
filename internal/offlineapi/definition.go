package offlineapi

// Prediction says what a tenant would leave in one of its definitions, if it filtered that definition for a caller.
type Prediction struct {
	// Items are in both the tenant's definition and the loaded one.
	Items []DefinitionItem
	// OnlyOnTenant and OnlyLoaded are in just one of the two. Only their Name and IsOperation are set.
	OnlyOnTenant []DefinitionItem
	OnlyLoaded   []DefinitionItem
}

// DefinitionItem is an operation, or one declaration of an attribute.
type DefinitionItem struct {
	// Name is such as "GET /claim/v1/claims" or "Claim.description". Pointer has the keys that lead to the item in the definition.
	Name        string
	Pointer     []string
	IsOperation bool
	IsGranted   bool
	// Type is the Key of the item's type, or "". Field is the index of an attribute's top-level field in that type.
	Type  string
	Field int
	// Places has the role file lines that grant the item. For a refused operation, it has those that match its path.
	Places []string
	// NeedsLevels is set for an attribute that a role may grant by its security level, which the loaded definition lacks.
	NeedsLevels bool
}
