namespace NonLife;

/// <summary>A fitted parameter.</summary>
/// <param name="Name">The parameter, or the column that it multiplies.</param>
/// <param name="Value">The estimate.</param>
/// <param name="StandardError">Null where the parameter is fixed, lies at a boundary, or is left open by the data.</param>
public sealed record Estimate(string Name, double Value, double? StandardError);
