using NonLife.Numerics;

namespace NonLife.Data;

/// <summary>A formula's splines and polynomials. What they take from the data is written into the formula, and so saved with a model.</summary>
internal static class Curves
{
    /// <summary>The formula with every curve's knots and range written out.</summary>
    public static string Settle(string formula, Table table)
    {
        Dictionary<Variable, string> settings = [];
        foreach (var (curve, argument, place) in Enumerable.Reverse(FormulaParser.OpenCurves(formula)))
        {
            var own = settings.TryGetValue(curve, out var known) ? known : settings[curve] = Settings(curve, table);
            formula =
                $"{formula[..place.Start]}{curve.Function.ToString().ToLowerInvariant()}({argument}, {own}){formula[place.End..]}";
        }

        return formula;
    }

    /// <summary>One of the curve's columns, counted from 0. A spline's first knot has none: it is the base.</summary>
    public static Func<double, double> Part(Variable curve, int part) =>
        curve.Range!.Values is [var lower, var upper] && curve.Function == Function.Poly
            ? CurveBases.polynomial(lower, upper, part + 1)
            : CurveBases.naturalSpline([curve.Range.Values[0], .. curve.Breaks!.Values, curve.Range.Values[1]], part + 1);

    private static string Settings(Variable curve, Table table)
    {
        var values = curve.Argument!.Values(table);
        if (values.Length == 0 || values.Min() == values.Max())
        {
            throw table.Source.Error(
                $"{Wording.Quote(curve.Subject)} is constant, so its effect cannot be estimated. Take it out of the formula.",
                curve.Column
            );
        }

        var found = CurveBases.evenKnots(curve.Function == Function.Spline ? Math.Max(1, curve.Size) : 1, values);
        var range = curve.Range ?? new([found[0], found[^1]]);
        if (curve.Function == Function.Poly)
        {
            return $"{Cells.Format(curve.Size)}, range = c({range})";
        }

        // Any knot gives a sound spline, so the inner ones lose the digits that would only clutter the formula.
        var decimals = Math.Clamp(9 - (int)Math.Log10(found.Zip(found.Skip(1), (left, right) => right - left).Min()), 0, 15);
        bool IsInside(double knot) => knot > range.Values[0] && knot < range.Values[1];
        var knots = curve.Breaks ?? new([.. found[1..^1].Select(knot => Math.Round(knot, decimals)).Distinct().Where(IsInside)]);
        return knots.Values.All(IsInside)
            ? $"knots = c({knots}), range = c({range})"
            : throw table.Source.Error(
                $"the knots of {Wording.Quote(curve.Subject)} must lie strictly within its values, {range}.",
                curve.Column,
                "Formula"
            );
    }
}
