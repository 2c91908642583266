using NonLife.Data;
using NonLife.Statistics;

namespace NonLife.Bundles;

/// <summary>Reads the predictors of a table's rows. Risks that share a formula share its columns.</summary>
internal sealed class PredictorReader(Table table)
{
    private readonly Dictionary<string, DesignMatrix> known = [];

    public Predictors Read(IEnumerable<(MarginPart Part, Design Design)> parts, string? exposure)
    {
        var predictors = parts
            .Where(part => part.Part != MarginPart.Dispersion)
            .Aggregate(PredictorsModule.create(table.RowCount, []), (sofar, part) =>
                PredictorsModule.withDesign(part.Part, Columns(part.Design), sofar)
            );
        return exposure is null
            ? predictors
            : Interop.OnTable(table, _ => exposure, () => PredictorsModule.withExposure(table.Numbers(exposure), predictors));
    }

    private DesignMatrix Columns(Design design)
    {
        var key = string.Join("\n", [design.Formula, .. design.Levels.Values.SelectMany(levels => levels)]);
        return known.TryGetValue(key, out var columns) ? columns : known[key] = design.Bind(table);
    }
}
