using System.Text.Json.Serialization;

namespace NonLife;

/// <summary>A fitted parameter.</summary>
/// <param name="Name">The parameter, or the column that it multiplies.</param>
/// <param name="Value">The estimate.</param>
/// <param name="StandardError">Null where the parameter is fixed, lies at a boundary, or is left open by the data.</param>
public sealed record Estimate(string Name, double Value, double? StandardError);

/// <summary>A figure from a simulation.</summary>
/// <param name="Value">The estimate.</param>
/// <param name="StandardError">Its Monte Carlo standard error.</param>
public sealed record SimulatedValue(double Value, double StandardError)
{
    internal static SimulatedValue From(Statistics.Simulated figure) => new(figure.Value, figure.StandardError);

    internal static SimulatedValue? From(Statistics.Simulated? figure) => figure is { } some ? From(some) : null;
}

/// <summary>The values from one end to the other.</summary>
/// <param name="Lower">The lower end.</param>
/// <param name="Upper">The upper end, which may be infinite.</param>
public sealed record ValueRange(double Lower, [property: JsonConverter(typeof(UnboundedConverter))] double Upper);
