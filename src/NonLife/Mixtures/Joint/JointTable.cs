using NonLife.Data;

namespace NonLife.Mixtures;

/// <summary>Reads a table as the F# core's profiles and responses, and restates the core's errors with the table's places.</summary>
internal sealed class JointTable(Table table, IReadOnlyList<ResponseColumns> responses, string? exposure, string? weight = null)
{
    /// <summary>The names of the columns that hold responses, their bounds and the exposure.</summary>
    public IEnumerable<string?> ColumnNames =>
        responses
            .SelectMany(own => new[] { own.Name, own.Upper, IfColumn(own.WindowLower), IfColumn(own.WindowUpper) })
            .Append(IfColumn(exposure));

    public MixtureCore.Profiles Profiles(Design gate, Design experts) =>
        Run(() => MixtureCore.ProfilesModule.create(Read(exposure ?? "1"), gate.Covariates(table), experts.Covariates(table)));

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

    private MixtureCore.Interval[] Values(ResponseColumns own) =>
        Ranges(table.Numbers(own.Name), table.Numbers(own.Upper ?? own.Name, allowInfinity: true));

    private MixtureCore.Response Response(ResponseColumns own) =>
        new(own.Name, Values(own).Freeze(), Ranges(Read(own.WindowLower ?? "0"), Read(own.WindowUpper ?? "inf")).Freeze());

    private MixtureCore.Interval[] Ranges(double[] lower, double[] upper) =>
        table.Source.Execution.MapRows(lower.Length, row => new MixtureCore.Interval(lower[row], upper[row]));
}
