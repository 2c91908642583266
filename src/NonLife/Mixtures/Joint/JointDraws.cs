using NonLife.Data;
using NonLife.JsonForms;
using NonLife.Numerics;
using NonLife.Summaries;

namespace NonLife.Mixtures;

/// <summary>One response's simulated values.</summary>
/// <param name="Response">The response.</param>
/// <param name="Draws">For each draw, the value of each row.</param>
public sealed record ResponseDraws(string Response, IReadOnlyList<IReadOnlyList<double>> Draws)
{
    internal IEnumerable<double> Totals => Draws.Select(draw => draw.Sum());
}

/// <summary>Responses drawn from a joint mixture, for each row of a table.</summary>
[CommandJson]
public sealed class JointDraws : JobResult
{
    private const long MostValues = 100_000_000;

    internal JointDraws(JointModel model, Table table, DrawOptions options, List<ModelWarning> warnings, Execution execution)
    {
        if (options.Draws < 1 || (long)options.Draws * table.RowCount * model.Responses.Count > MostValues)
        {
            throw new InputException($"The draws must be at least 1, and give at most {Show.Plain(MostValues)} values in all.")
            {
                Setting = nameof(options.Draws),
            };
        }

        var bound = model.Bind(table, options, execution);
        var stream = RandomStreamModule.create(options.Seed);
        var draws = bound.Reader.Run(() =>
            Enumerable
                .Range(0, options.Draws)
                .Select(draw =>
                    MixtureCore.JointPrediction.simulate(
                        execution,
                        RandomStreamModule.child(stream, draw),
                        model.Mixture,
                        bound.Profiles,
                        bound.Shares
                    )
                )
                .ToArray()
        );
        Responses =
        [
            .. model.Responses.Select(
                (own, r) => new ResponseDraws(own.Name, [.. draws.Select(IReadOnlyList<double> (draw) => draw[r])])
            ),
        ];
        Table = table;
        Warnings = [.. warnings, .. bound.Warnings];
    }

    /// <summary>The values of each response. In one draw, a row's responses come from one component.</summary>
    public IReadOnlyList<ResponseDraws> Responses { get; }

    /// <summary>The doubts about the model and these rows.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }

    /// <summary>The number in the source, counted from 1, of each row that was drawn.</summary>
    public IReadOnlyList<int> Rows => Table.RowNumbers;

    internal Table Table { get; }

    /// <summary>A summary in tables.</summary>
    public override string ToString() => Summarise().ToString();

    internal Summary Summarise() =>
        new(
            "Draws from a mixture of experts",
            [
                Section.Facts(
                    "Size",
                    ("Rows", Show.Plain(Responses[0].Draws[0].Count)),
                    ("Draws", Show.Plain(Responses[0].Draws.Count))
                ),
                Section.Of<ResponseDraws>(
                    "Totals over the rows",
                    Responses,
                    [
                        ("Response", own => own.Response),
                        ("Mean", own => Show.Figure(own.Totals.Average())),
                        ("Least", own => Show.Figure(own.Totals.Min())),
                        ("Most", own => Show.Figure(own.Totals.Max())),
                    ],
                    "The draws take the parameters as known."
                ),
            ],
            Warnings
        );
}
