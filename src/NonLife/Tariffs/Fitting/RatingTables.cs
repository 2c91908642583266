using NonLife.Data;
using NonLife.Numerics;
using NonLife.Statistics;

namespace NonLife.Tariffs;

/// <summary>One rating factor's table.</summary>
/// <param name="Kind">How an engine looks a policy up in it: by level, band, month or value, or by a shrunk level, where a new one has 1.</param>
/// <param name="Levels">Its rows. Of several columns, the last runs fastest.</param>
/// <param name="Axes">Its columns. A random factor has none.</param>
internal sealed record RatingTable(string Kind, RatingLevel[] Levels, RatingAxis[] Axes)
{
    public const string Shrunk = "shrunk level";

    public string Factor => Levels[0].Factor;
}

/// <summary>
/// A tariff as a base rate and a table for each rating factor. The parts are asked to rate made-up policies, which differ from a base policy
/// in one factor, so the tables hold for any formula.
/// </summary>
internal sealed class RatingTables
{
    private const int MostRows = 20_000;

    /// <summary>A numeric column's points must suit its curve at so many entries of the columns that it interacts with.</summary>
    private const int MostCurves = 24;

    private readonly Design[] designs;
    private readonly GlmFit[] fits;
    private readonly RatedRows rated;
    private readonly RatedRows? heldOut;
    private readonly RatingAxis[] axes;

    public RatingTables(Design[] designs, GlmFit[] fits, RatedRows rated, RatedRows? heldOut, Execution execution)
    {
        (this.designs, this.fits, this.rated, this.heldOut) = (designs, fits, rated, heldOut);
        axes =
        [
            .. designs
                .SelectMany(design => design.Terms.SelectMany(term => term).Distinct(), (design, variable) => (design, variable))
                .SelectMany(reader => reader.variable.Columns, (reader, column) => (reader, Column: NameOf(column)))
                .GroupBy(own => own.Column, own => own.reader)
                .Select(readers => RatingAxis.Of(readers.Key, [.. readers], rated)),
        ];
        Warnings.AddRange(
            designs
                .SelectMany(design => design.Terms.SelectMany(term => term))
                .Where(variable => variable.Steps.Any(step => step.Columns.Length > 1))
                .Select(variable => new ModelWarning(
                    WarningKind.Undefined,
                    $"The step {Wording.Quote(variable.Key)} cuts across the rows of its rating table, which is off by up to the whole step near it. "
                        + "Price with the model, or give the arithmetic a column of its own."
                ))
                .Distinct()
        );
        Base = Relativities.ofBase(
            fits,
            Bind(
                [],
                [
                    [],
                ]
            )
        );
        var random = designs
            .SelectMany(design => design.RandomFactors, (design, variable) => (design, variable))
            .DistinctBy(own => NameOf(own.variable.Column));
        All =
        [
            .. Interacting().Select(group => Tabulate(group, execution)).OfType<RatingTable>(),
            .. random.Select(own => TabulateRandom(own.design, own.variable)),
        ];
    }

    public Relativities.Rate Base { get; }

    /// <summary>Where each column stands in the base policy.</summary>
    public IEnumerable<(string Column, string Entry)> BasePolicy =>
        axes.Select(axis =>
            (
                axis.Column,
                axis.Spread is null
                    ? axis.Labels[axis.Breaks?.BandOf((double)axis.Base) ?? Array.IndexOf(axis.Cells, axis.Base)]
                    : Cells.Format(axis.Base)
            )
        );

    public RatingTable[] All { get; }

    public List<ModelWarning> Warnings { get; } = [];

    private string NameOf(string column) => rated.Table.Find(column).Name;

    /// <summary>The columns in groups, such that no term of any part reads from two.</summary>
    private IEnumerable<RatingAxis[]> Interacting()
    {
        var groups = axes.Index().ToDictionary(own => own.Item.Column, own => own.Index);
        foreach (var term in designs.SelectMany(design => design.Terms))
        {
            var joined = term.SelectMany(variable => variable.Columns).Select(column => groups[NameOf(column)]).ToHashSet();
            Array.ForEach(axes, axis =>
                groups[axis.Column] = joined.Contains(groups[axis.Column]) ? joined.Min() : groups[axis.Column]
            );
        }

        return axes.GroupBy(axis => groups[axis.Column], (_, group) => group.ToArray());
    }

    /// <summary>Each part's covariates for made-up policies, which have these cells in some columns and the base's in all others.</summary>
    private DesignMatrix[] Bind(RatingAxis[] group, object[][] policies)
    {
        object[] CellsOf(RatingAxis axis) =>
            Array.FindIndex(group, own => own.Column == axis.Column) is var k
                ? Array.ConvertAll(policies, cells => k < 0 ? axis.Base : cells[k])
                : [];
        var table = ObjectReader.Read(axes.Select(axis => (axis.Column, CellsOf(axis))), policies.Length);
        return Array.ConvertAll(designs, design => design.Bind(table));
    }

    /// <summary>A numeric column with the points that its curves need. Any other stays as it is.</summary>
    private RatingAxis Refine(RatingAxis[] group, int place)
    {
        if (group[place].Spread is not { } spread)
        {
            return group[place];
        }

        object[] basis = [.. group.Select(axis => axis.Base)];
        static object[] With(object[] cells, int k, object cell) => [.. cells[..k], cell, .. cells[(k + 1)..]];
        var curves = group
            .SelectMany((other, k) => k == place ? [] : other.Cells.Select(cell => With(basis, k, cell)))
            .Prepend(basis)
            .Take(MostCurves)
            .Select(cells =>
                Relativities.curve(fits, Bind(group, [.. spread.Candidates.Select(value => With(cells, place, value))]))
            );
        return RatingAxis.OfValues(
            group[place].Column,
            spread,
            [.. RatingPoints.choose(spread, [.. curves]).Union(group[place].Jumps).Order()]
        );
    }

    private RatingTable? Tabulate(RatingAxis[] columns, Execution execution)
    {
        RatingAxis[] group = [.. columns.Select((_, k) => Refine(columns, k))];
        var (factor, size) = (
            string.Join(":", group.Select(axis => axis.Column)),
            group.Aggregate(1.0, (rows, axis) => rows * axis.Cells.Length)
        );
        if (size > MostRows)
        {
            Warnings.Add(
                new(
                    WarningKind.Undefined,
                    $"The table of {Wording.Quote(factor)} would have {Wording.Count(size, "row")}, and is left out, so the tables do not give the premium. "
                        + "Price with the model, or cut() the numeric columns."
                )
            );
            return null;
        }

        int[][] entries =
        [
            .. group.Aggregate(Enumerable.Repeat(Array.Empty<int>(), 1), (sofar, axis) =>
                sofar.SelectMany(_ => Enumerable.Range(0, axis.Cells.Length), int[] (places, k) => [.. places, k])
            ),
        ];
        var policies = entries
            .Select(places => group.Zip(places, (axis, k) => axis.Cells[k]).ToArray())
            .Prepend([.. group.Select(axis => axis.Base)]);
        var rates = Relativities.ofRows(execution, fits, Bind(group, [.. policies]));
        int[] Locate(Table table) =>
            group
                .Skip(1)
                .Aggregate(group[0].Locate(table), (sofar, axis) =>
                    [.. sofar.Zip(axis.Locate(table), (outer, k) => outer * axis.Cells.Length + k)]
                );

        var labels = Array.ConvertAll(entries, places => string.Join(":", group.Zip(places, (axis, k) => axis.Labels[k])));
        var (rows, cells) = Rows(factor, labels, rates, Locate);
        if (group.Any(axis => axis.Spread is not null))
        {
            Warnings.AddRange(TariffChecks.ofRunaway(factor, labels, rates));
        }

        if (group is [{ Spread: not null } numeric])
        {
            double[] points = [.. numeric.Cells.Cast<double>()];
            Warnings.AddRange(TariffChecks.ofCurve(rated.Book, factor, points, cells));
            rows = [.. rows.Select((row, k) => row with { Value = points[k] })];
        }
        else if (group.All(axis => axis.Kind is "level" or "band"))
        {
            Warnings.AddRange(TariffChecks.ofLevels(factor, labels, cells, rated.Table.RowNumber));
            Warnings.AddRange(TariffChecks.ofLevelFit(rated.Book, factor, labels, cells));
            rows = group is [{ Breaks.Values: var breaks }]
                ?
                [
                    .. rows.Select(
                        (row, k) => row with { Above = k > 0 ? breaks[k - 1] : null, UpTo = k < breaks.Length ? breaks[k] : null }
                    ),
                ]
                : rows;
        }

        return new(string.Join(":", group.Select(axis => axis.Kind)), rows, group);
    }

    private RatingTable TabulateRandom(Design design, Variable variable)
    {
        var (column, levels) = (NameOf(variable.Column), design.LevelsOf(variable));
        var places = Array.ConvertAll(designs, own =>
            own.RandomFactors.Select(factor => NameOf(factor.Column)).ToList().IndexOf(column)
        );
        var factor = axes.Any(axis => axis.Column == column) ? $"random({column})" : column;
        var (rows, _) = Rows(factor, levels, Relativities.ofLevels(fits, places, levels.Length), table =>
            FormulaLevels.Codes(variable, levels, table)
        );
        return new(RatingTable.Shrunk, rows, []);
    }

    private (RatingLevel[] Rows, CellExperience[] Cells) Rows(
        string factor,
        string[] labels,
        Relativities.Rate[] rates,
        Func<Table, int[]> locate
    )
    {
        var (cells, later) = (
            rated.Book.ByCell(locate(rated.Table), labels.Length),
            heldOut?.Book.ByCell(locate(heldOut.Table), labels.Length)
        );
        RatingLevel Row(Relativities.Rate rate, int k) =>
            new()
            {
                Factor = factor,
                Level = labels[k],
                Relativity = rate.Value,
                Lower = rate.Lower,
                Upper = rate.Upper,
                Frequency = rate.Parts is [var frequency, _] ? frequency : null,
                Severity = rate.Parts is [_, var severity] ? severity : null,
                Exposure = cells[k].Exposure,
                Claims = cells[k].Claims,
                ExpectedClaims = fits.Length > 1 ? cells[k].ExpectedClaims : null,
                Actual = cells[k].Actual,
                Expected = cells[k].Expected,
                Holdout = later is null
                    ? null
                    : new()
                    {
                        Exposure = later[k].Exposure,
                        Actual = later[k].Actual,
                        Expected = later[k].Expected,
                    },
            };
        return ([.. rates.Select(Row)], cells);
    }
}
