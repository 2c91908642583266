using NonLife.Data;

namespace NonLife.Mixtures;

/// <summary>Reads a table as the F# core's profiles and responses, and restates the core's errors with the table's places.</summary>
internal sealed class JointTable(Table table, IReadOnlyList<ResponseColumns> responses, string? exposure, string? weight = null)
{
    /// <summary>The columns that hold responses, their bounds and the exposure.</summary>
    public IEnumerable<NeededColumn> Columns =>
        responses
            .SelectMany(own =>
                RangeColumns
                    .Ends(table, own.Name, own.Upper)
                    .Concat(RangeColumns.WindowEnds(table, own.WindowLower, own.WindowUpper))
            )
            .Concat(NeededColumn.All(IfColumn(exposure)));

    public MixtureCore.Profiles Profiles(Design gate, Design experts) =>
        MixtureCore.ProfilesModule.numbered(
            table.RowNumbers,
            Run(() => MixtureCore.ProfilesModule.ofDesigns(Read(exposure ?? "1"), gate.Bind(table), experts.Bind(table)))
        );

    /// <summary>The table without the rows that have no exposure and count nothing. It suits responses that are all counts.</summary>
    public Table Exposed()
    {
        if (IfColumn(exposure) is not { } column || Read(column) is var exposures && !exposures.Contains(0))
        {
            return table;
        }

        var counts = responses.Select(own => table.OptionalNumbers(own.Name)).ToArray();
        return RowFilter.WithoutEmpty(
            table,
            row => exposures[row] == 0 && counts.All(own => own[row] is null or 0),
            $"the exposure {Wording.Quote(column)} is 0"
        );
    }

    /// <summary>The rows to fit.</summary>
    public MixtureCore.JointSample Sample(MixtureCore.Profiles profiles) =>
        new([.. responses.Select(Response)], profiles, (weight is null ? Read("1") : table.Numbers(weight)).Freeze());

    /// <summary>The rows with all but the given responses unknown. A window does not bear on a posterior.</summary>
    public MixtureCore.JointSample Sample(MixtureCore.Profiles profiles, IReadOnlyList<ResponseColumns> given)
    {
        if (given.FirstOrDefault(own => own.Upper is { } upper && !table.Has(upper)) is { } censored)
        {
            throw table.Source.Error(
                $"the model has the response {Wording.Quote(censored.Name)} as a range, with its upper end in the column {Wording.Quote(censored.Upper!)}. "
                    + "Add that column. Where a value is exact, repeat it there.",
                censored.Upper
            );
        }

        var anywhere = Enumerable.Repeat(MixtureCore.IntervalModule.all, table.RowCount).ToArray().Freeze();
        return MixtureCore.JointSample.Of(
            responses.Select(own => new MixtureCore.Response(
                own.Name,
                given.Contains(own) ? Values(own).Freeze() : anywhere,
                anywhere
            )),
            profiles
        );
    }

    /// <summary>What a response tells of a random factor's levels.</summary>
    public Statistics.CredibilityScores.Signal Signal(ResponseColumns own, bool isCount)
    {
        var (response, weights) = (Response(own), weight is null ? Read("1") : table.Numbers(weight));
        MixtureCore.Observation[] rows =
        [
            .. weights.Select((size, row) => new MixtureCore.Observation(response.Values[row], response.Windows[row], size)),
        ];
        return isCount ? ResponseSignal.OfCounts(rows, Read(exposure ?? "1")) : ResponseSignal.OfAmounts(rows);
    }

    public T Run<T>(Func<T> work) => Interop.OnTable(table, ColumnOf, work);

    private string? ColumnOf(string field) =>
        responses
            .SelectMany(own =>
                new (string Field, string? Column)[]
                {
                    ($"{own.Name}.Value.Lower", own.Name),
                    ($"{own.Name}.Value.Upper", own.Upper ?? own.Name),
                    ($"{own.Name}.Window.Lower", IfColumn(own.WindowLower)),
                    ($"{own.Name}.Window.Upper", IfColumn(own.WindowUpper)),
                }
            )
            .Concat([("Exposure", IfColumn(exposure)), ("Weight", weight)])
            .FirstOrDefault(entry => entry.Item1 == field)
            .Item2;

    private string? IfColumn(string? text) => text is not null && new ColumnOrAmount(table, text, "").IsColumn ? text : null;

    private double[] Read(string text) => new ColumnOrAmount(table, text, "").Read(allowInfinity: true);

    private MixtureCore.Interval[] Values(ResponseColumns own) => RangeColumns.Values(table, own.Name, own.Upper);

    private MixtureCore.Response Response(ResponseColumns own)
    {
        var (values, windows) = (Values(own), RangeColumns.Windows(table, own.WindowLower, own.WindowUpper));
        RangeColumns.NoteCuts(table, own.Name, values, windows);
        return new(own.Name, values.Freeze(), windows.Freeze());
    }
}
