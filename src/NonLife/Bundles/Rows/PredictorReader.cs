using NonLife.Data;
using NonLife.Statistics;

namespace NonLife.Bundles;

/// <summary>Reads the predictors of a table's rows. Risks that share a formula share its columns.</summary>
internal sealed class PredictorReader(Table table)
{
    private readonly Dictionary<string, DesignMatrix> known = [];

    /// <summary>Predictors of the designs' shape that are all 0, for a cover that no row holds.</summary>
    public static Predictors Zeros(int rows, IEnumerable<(MarginPart Part, Design Design)> parts)
    {
        var zeros = new double[rows].Freeze();
        return Join(rows, parts, design => DesignMatrix.Of(rows, design.ColumnNames.Select(name => new Covariate(name, zeros))));
    }

    /// <summary>With a risk's columns, the mean is in proportion to the exposure times the a priori rate.</summary>
    public Predictors Read(IEnumerable<(MarginPart Part, Design Design)> parts, RiskColumns? columns = null)
    {
        var predictors = Join(table.RowCount, parts, Columns);
        if (columns?.Exposure is { } exposure)
        {
            predictors = Interop.OnTable(
                table,
                _ => exposure,
                () => PredictorsModule.withExposure(table.Numbers(exposure), predictors)
            );
        }

        return columns?.PriorRate is { } rate
            ? Interop.OnTable(table, _ => rate, () => PredictorsModule.withPriorRates(table.Numbers(rate), predictors))
            : predictors;
    }

    private static Predictors Join(
        int rows,
        IEnumerable<(MarginPart Part, Design Design)> parts,
        Func<Design, DesignMatrix> bind
    ) =>
        parts
            .Where(part => part.Part != MarginPart.Dispersion)
            .Aggregate(PredictorsModule.create(rows, []), (sofar, part) =>
                PredictorsModule.withDesign(part.Part, bind(part.Design), sofar)
            );

    private DesignMatrix Columns(Design design)
    {
        var key = string.Join("\n", [design.Formula, .. design.Saved.Values.SelectMany(levels => levels)]);
        return known.TryGetValue(key, out var columns) ? columns : known[key] = design.Bind(table);
    }
}
