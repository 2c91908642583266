using System.Collections.Immutable;
using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Credit;

/// <summary>A table bound to the model.</summary>
/// <param name="Table">The obligors' rows.</param>
/// <param name="NameColumn">The column of their names, if there is one.</param>
/// <param name="Factors">The factors.</param>
/// <param name="Portfolio">The rows as the F# core takes them.</param>
/// <param name="Exposure">The sum of the exposures.</param>
/// <param name="Warnings">The doubts about the input.</param>
internal sealed record BoundPortfolio(
    Table Table,
    string? NameColumn,
    FactorModel Factors,
    CreditCore.Portfolio Portfolio,
    double Exposure,
    IReadOnlyList<ModelWarning> Warnings
)
{
    public string Name(int row) => NameColumn is null ? Cells.Format(Table.RowNumber(row)) : Table.Text(NameColumn, row);
}

/// <summary>Reads a portfolio's amounts from a table, and its weights from columns, clusters or records.</summary>
internal sealed class PortfolioReader(
    Table table,
    FactorModel model,
    CreditLossOptions options,
    IEnumerable<ModelWarning> leftOut
)
{
    private const string IdiosyncraticColumn = "idiosyncratic";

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
        var clusters = model.Clusters.Count > 0 ? Clusters(records) : null;
        var intensities = Intensities(clusters);
        var weights =
            clusters is not null ? [.. model.Factors.Select((_, k) => Array.ConvertAll(clusters, cluster => cluster.Loadings[k]))]
            : records is not null ? RecordWeights(records)
            : ColumnWeights();
        ImmutableArray<double> losses = [.. exposures.Zip(shares, (exposure, share) => exposure * share)];
        var portfolio = Interop.OnTable(
            table,
            field => records is null && table.Has(field) ? field : null,
            () =>
                CreditCore.PortfolioModule.ofColumns(
                    model.CoreFactors,
                    losses,
                    intensities.Freeze(),
                    weights.Select(column => column.Freeze())
                )
        );
        CheckIdiosyncratic(portfolio);
        warnings.AddRange(
            options.GroupBy.SelectMany(column => LevelCheck.Warnings(column, Categories.Read(table, column).Levels))
        );
        return new(table, Names(), model, portfolio, exposures.Sum(), warnings);
    }

    private double[] Amounts(string text, string setting, double most, RowFault fault)
    {
        var source = new ColumnOrAmount(table, text, setting);
        var values = source.Read();

        // Where most values are too large, the column is in another unit, and the few that pass are misread.
        var isOtherUnit = 2 * values.Count(value => value > most) > values.Count(value => value > 0);
        source.RefuseWhere(row => values[row] < 0 || values[row] > most, _ => fault with { HasMeaning = isOtherUnit });
        return values;
    }

    private double[] Intensities(Cluster[]? clusters)
    {
        if (clusters is not null && columns.Pd is null && !table.Has("pd"))
        {
            warnings.Add(
                new(
                    WarningKind.DoubtfulInput,
                    "The portfolio has no column 'pd', so each obligor takes its cluster's historical intensity."
                )
            );
            return Array.ConvertAll(clusters, cluster => cluster.Intensity);
        }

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

    private Cluster[] Clusters(IReadOnlyList<Obligor>? records)
    {
        if (records?.FirstOrDefault(record => record.Weights.Count > 0) is { } weighted)
        {
            throw new InputException(
                $"The obligor {Wording.Quote(weighted.Name)} has weights, but calibrated factors take them from its cluster."
            );
        }

        string[] names = [.. model.Clusters.Select(cluster => cluster.Name)];
        var codes = Categories.Read(table, columns.Cluster).Recode(names).Codes;
        if (Array.IndexOf(codes, -1) is >= 0 and var first)
        {
            var nearest = Wording.Nearest(table.Text(columns.Cluster, first), names);
            table.RefuseWhere(
                row => codes[row] < 0,
                columns.Cluster,
                new RowFault("is no cluster of the calibration", $". The nearest are {nearest}.")
            );
        }

        return Array.ConvertAll(codes, code => model.Clusters[code]);
    }

    private double[][] RecordWeights(IReadOnlyList<Obligor> records)
    {
        var weights = model.Factors.ToDictionary(
            factor => factor.Name,
            _ => new double[records.Count],
            StringComparer.OrdinalIgnoreCase
        );
        string? Unknown(int row) => records[row].Weights.Keys.FirstOrDefault(name => !weights.ContainsKey(name));
        table.RefuseWhere(
            row => Unknown(row) is not null,
            nameof(Obligor.Name),
            row => new($"has a weight on the unknown factor {Wording.Quote(Unknown(row)!)}")
        );
        foreach (var (row, record) in records.Index())
        {
            foreach (var (name, weight) in record.Weights)
            {
                weights[name][row] += weight;
            }
        }

        return [.. model.Factors.Select(factor => weights[factor.Name])];
    }

    private double[][] ColumnWeights()
    {
        string[] names = [.. model.Factors.Select(factor => factor.Name)];
        string?[] known =
        [
            columns.Obligor ?? "obligor",
            columns.Exposure,
            columns.Lgd,
            columns.Pd ?? "pd",
            IdiosyncraticColumn,
            .. names,
            .. columns.Ignore,
            .. options.GroupBy,
        ];

        // Passing such a column over would quietly turn its share idiosyncratic, and understate the risk.
        if (
            table.ColumnNames.Except(known, StringComparer.OrdinalIgnoreCase).FirstOrDefault(name => HoldsWeights(name!)) is
            { } unknown
        )
        {
            throw table.Source.Error(
                $"the column {Wording.Quote(unknown)} holds weights of an unknown factor: the factors' file has no row for it. Add one, or if these are no weights, ignore the column.",
                unknown,
                nameof(columns.Ignore)
            );
        }

        return names.FirstOrDefault(name => !table.Has(name)) is { } absent
            ? throw table.Source.Error(
                $"there is no column of weights for the factor {Wording.Quote(absent)}. The nearest names are {Wording.Nearest(absent, table.ColumnNames)}.",
                absent
            )
            : Array.ConvertAll(names, Weights);
    }

    private double[] Weights(string name)
    {
        table.RequireZerosWritten(name, meaning: "no weight");
        return table.Numbers(name);
    }

    private bool HoldsWeights(string name)
    {
        var column = table.Find(name);
        var values = Enumerable
            .Range(0, table.RowCount)
            .Where(row => !table.IsMissing(column, row))
            .Select(row => Numerals.Read(table.Cell(column, row)))
            .Select(readings => double.MinNumber(readings.First, readings.Second));

        // A few odd cells, such as a dash or a weight in per cent, must not hide the column.
        return values.Any(value => value is > 0 and <= 1)
            && 10L * values.Count(value => value is < 0 or > 1) < values.Count(value => value is > 0 and <= 1);
    }

    /// <summary>The share follows from the weights, so a column that states it can only confirm them, to its rounding.</summary>
    private void CheckIdiosyncratic(CreditCore.Portfolio portfolio)
    {
        var isStated =
            table.Has(IdiosyncraticColumn)
            && !model
                .Factors.Select(factor => factor.Name)
                .Concat(columns.Ignore)
                .Contains(IdiosyncraticColumn, StringComparer.OrdinalIgnoreCase);
        if (isStated)
        {
            var (stated, left) = (table.Numbers(IdiosyncraticColumn), portfolio.Book.Shares[0]);
            table.RefuseWhere(
                row => Math.Abs(stated[row] - left[row]) > 0.025,
                IdiosyncraticColumn,
                row => new("is not what the row's weights leave of 1", $", which is {Show.Figure(left[row])}.")
            );
        }
    }

    private string? Names()
    {
        var name = columns.Obligor ?? (table.Has("obligor") ? "obligor" : null);
        if (name is not null && table.Repeats(name).Take(1).ToArray() is [var (row, _)])
        {
            warnings.Add(
                new(
                    WarningKind.DoubtfulInput,
                    $"The obligor {Wording.Quote(table.Text(name, row))} comes again in row {table.RowNumber(row)}. Rows default separately, "
                        + "which understates the risk of one debtor with several loans. Give the debtor one row, with the sum of its exposures."
                )
            );
        }

        return name;
    }
}
