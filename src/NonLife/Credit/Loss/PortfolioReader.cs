using System.Collections.Immutable;
using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Credit;

/// <summary>Reads a portfolio's loans from a table, and merges those of one debtor on request.</summary>
internal sealed class PortfolioReader(
    Table table,
    FactorModel model,
    CreditLossOptions options,
    IEnumerable<ModelWarning> leftOut
)
{
    private readonly PortfolioColumns columns = options.Columns;
    private readonly List<ModelWarning> warnings = [.. leftOut, .. Interop.Within("Calibration: ", model.Warnings)];

    /// <param name="records">The obligors behind the table, if they bring their own weights.</param>
    public BoundPortfolio Read(IReadOnlyList<Obligor>? records)
    {
        options.Validate();
        if (table.RowCount == 0)
        {
            throw table.Source.Error("there are no rows.");
        }

        var exposures = Amounts(
            columns.Exposure,
            nameof(columns.Exposure),
            1e30,
            new("is not an exposure", ": it is negative, or too large.")
        );
        var shares = Amounts(
            columns.Lgd,
            nameof(columns.Lgd),
            1,
            new("is not a loss given default from 0 to 1", ". If it is in per cent, divide it by 100.")
        );
        if (records is not null)
        {
            // In a file a blank is a fixed loss, but a record's NaN is a calculation that went wrong.
            table.RequireValues(nameof(Obligor.LgdSd), "Give 0 for a fixed loss.");
        }

        var deviations = LgdDeviations(shares);
        PortfolioWeights weights = new(table, model, options);
        var clusters = model.Clusters.Count > 0 ? weights.Clusters(records) : null;
        var intensities = clusters is not null && columns.Pd is null && !table.Has("pd") ? null : Intensities();
        warnings.AddRange(intensities is null ? [HistoricalDoubt()] : []);
        var given =
            clusters is not null ? null
            : records is not null ? weights.OfRecords(records)
            : weights.OfColumns();
        ImmutableArray<double> losses = [.. exposures.Zip(shares, (exposure, share) => exposure * share)];
        double[] ByCluster(double[] values) => Array.ConvertAll(clusters!, h => values[h]);
        CreditCore.Portfolio Loans(FactorModel factors)
        {
            var columnsOfWeights = given
                ?? factors.Factors.Select((_, k) => ByCluster([.. factors.Clusters.Select(cluster => cluster.Loadings[k])]));
            var loans = factors.WithLaws(
                CreditCore.PortfolioModule.ofColumns(
                    factors.CoreFactors,
                    losses,
                    (intensities ?? ByCluster(factors.Probabilities())).Freeze(),
                    columnsOfWeights.Select(column => column.Freeze())
                )
            );
            return deviations is null
                ? loans
                : CreditCore.PortfolioModule.withRandomLgd(shares.Freeze(), deviations.Freeze(), loans);
        }

        var portfolio = Interop.OnTable(table, field => records is null && table.Has(field) ? field : null, () => Loans(model));
        weights.CheckIdiosyncratic(portfolio);
        warnings.AddRange(
            options.GroupBy.SelectMany(column => LevelCheck.Warnings(column, Categories.Read(table, column).Levels))
        );
        var names = columns.Obligor ?? (table.Has("obligor") ? "obligor" : null);
        var debtors = options.MergeObligors ? Debtors(names, portfolio.Intensities) : null;
        warnings.AddRange(options.MergeObligors || names is null ? [] : RepeatedName(names));
        CreditCore.Portfolio Merged(CreditCore.Portfolio loans) =>
            debtors is null ? loans : CreditCore.Debtors.merge(debtors.Codes.Freeze(), exposures.Freeze(), loans);
        return new(table, names, model, portfolio, exposures.Freeze(), warnings)
        {
            Debtors = debtors,
            Portfolio = Interop.OnTable(
                table,
                _ => table.Has(columns.Pd ?? "pd") ? columns.Pd ?? "pd" : null,
                () => Merged(portfolio)
            ),
            Under = refit => Merged(Loans(refit)),
        };
    }

    private double[] Amounts(string text, string setting, double most, RowFault fault)
    {
        var source = new ColumnOrAmount(table, text, setting);
        var values = source.Read();
        var isOtherUnit = ColumnOrAmount.IsInOtherUnit(values, most);
        source.RefuseWhere(row => values[row] < 0 || values[row] > most, _ => fault with { HasMeaning = isOtherUnit });
        return values;
    }

    /// <summary>The standard deviations of the losses given default, or null if there are none.</summary>
    private double[]? LgdDeviations(double[] means)
    {
        if ((columns.LgdSd ?? (HasUsual(PortfolioColumns.UsualLgdSd) ? PortfolioColumns.UsualLgdSd : null)) is not { } text)
        {
            // With clusters no column is refused as an unknown factor, so a deviation under another name would pass unseen.
            warnings.AddRange(
                model.Clusters.Count > 0
                    ? ColumnCheck.Unread(table, PortfolioColumns.UsualLgdSd, "lgdsd", "std", "deviation")
                    : []
            );
            return null;
        }

        var source = new ColumnOrAmount(table, text, nameof(columns.LgdSd));
        var values = source.Bounds(0, "a fixed loss given default");

        // One value for all rows, or a column in per cent, is at fault itself, and its loans are sound.
        var isOfColumn = !source.IsColumn || ColumnOrAmount.IsInOtherUnit(values, 1);
        source.RefuseWhere(row => values[row] < 0, _ => new("is negative"));
        source.RefuseWhere(
            row => !CreditCore.BetaLgd.Exists(means[row], values[row]),
            row =>
                new(
                    "is too large a standard deviation for the row's loss given default",
                    means[row] is 0 or 1
                        ? $". A share with the mean {Show.Plain(means[row])} cannot vary, so give it 0."
                        : $". A share with the mean {Show.Plain(means[row])} has one under {Show.Figure(Math.Sqrt(means[row] * (1 - means[row])))}."
                            + (values[row] > 1 ? " If it is in per cent, divide it by 100." : "")
                )
                {
                    HasMeaning = isOfColumn,
                }
        );
        return values;
    }

    /// <summary>Whether the table has a column that is read without being named, and that has no other use.</summary>
    private bool HasUsual(string name) =>
        table.Has(name)
        && !columns.Ignore.Concat(model.Factors.Select(factor => factor.Name)).Any(other => ColumnName.Matches(other, name));

    private ModelWarning HistoricalDoubt() =>
        new(
            WarningKind.DoubtfulInput,
            "The portfolio has no column 'pd', so each obligor takes its cluster's historical probability of default."
                + (
                    model.Clusters.Any(cluster => cluster.Probability is null)
                        ? " This model file holds only intensities, so the probabilities are derived from them, and may be a little off. Calibrate again."
                        : ""
                )
        );

    private double[] Intensities()
    {
        var values = Amounts(columns.Pd ?? "pd", nameof(columns.Pd), 1e15, new("is not a pd", ": it is negative, or too large."));
        if (Array.FindIndex(values, value => value > 1) is >= 0 and var first)
        {
            warnings.Add(
                new(
                    WarningKind.DoubtfulInput,
                    $"The pd is above 1 in {Wording.Count(values.Count(value => value > 1), "row")}, the first being row {table.RowNumber(first)}. "
                        + "Such a row counts as a pool with that many expected defaults. If the pd is in per cent, divide it by 100."
                )
            );
        }

        return values;
    }

    private IEnumerable<ModelWarning> RepeatedName(string names) =>
        table
            .Repeats(names)
            .Take(1)
            .Select(repeat => new ModelWarning(
                WarningKind.DoubtfulInput,
                $"The obligor {Wording.Quote(table.Text(names, repeat.Row))} comes again in row {table.RowNumber(repeat.Row)}. Rows default separately, "
                    + "which understates the risk of one debtor with several loans. To join them, use --merge-obligors."
            ));

    /// <summary>Each row's debtor, or null if no name comes again.</summary>
    private Categories? Debtors(string? names, ImmutableArray<double> intensities)
    {
        var debtors = Categories
            .Read(
                table,
                names
                    ?? throw table.Source.Error(
                        "loans are merged by their obligor's name, but there is no column 'obligor'.",
                        setting: nameof(columns.Obligor)
                    )
            )
            .InOrderOfRows();
        warnings.AddRange(LevelCheck.Warnings(names, debtors.Levels));
        int[][] differing = [.. debtors.RowsByLevel().Where(rows => rows.Any(row => intensities[row] != intensities[rows[0]]))];
        if (differing is [[var first, ..], ..])
        {
            warnings.Add(
                new(
                    WarningKind.DoubtfulInput,
                    $"The pd differs between the loans of {Wording.Count(differing.Length, "debtor")}, such as {Wording.Quote(table.Text(names, first))} in row {table.RowNumber(first)}. "
                        + "Each takes their mean, weighted by loss, which keeps its expected loss."
                )
            );
        }

        return debtors.Levels.Length < table.RowCount ? debtors : null;
    }
}
