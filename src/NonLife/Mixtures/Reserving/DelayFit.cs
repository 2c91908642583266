using NonLife.Data;
using NonLife.Numerics;
using NonLife.Statistics;

namespace NonLife.Mixtures;

/// <summary>The reporting delay of known claims, fitted as the options ask.</summary>
/// <param name="Data">The rows that were fitted.</param>
/// <param name="Options">The options with the formula and the family that the fit came to.</param>
/// <param name="Fit">The mixture.</param>
/// <param name="Nowcast">The calendar, the clock and the checks, unless the paper's model was asked for.</param>
/// <param name="Counted">The rows that count as reported.</param>
internal sealed record DelayFit(
    BoundData Data,
    IbnrOptions Options,
    MixtureCore.MixtureFit Fit,
    MixtureCore.Nowcast? Nowcast,
    Table Counted
)
{
    private const string Delay = "delay";

    /// <summary>The model of Fung, Badescu and Lin. Where reports start late, each window does too.</summary>
    public static DelayFit OfPaper(KnownClaims claims, IbnrOptions options, List<ModelWarning> warnings, Execution execution)
    {
        var start = options.ReportedFrom ?? DateOnly.MinValue;
        var (table, occurred, reported, _) = claims.Keep(
            row => claims.Reported[row] >= start,
            $"the report is before reports start, on {Summaries.Show.Date(start)}",
            warnings
        );
        var (early, late) = execution.Both(
            _ => CoarseDates(options.Occurred, occurred),
            _ => CoarseDates(options.Reported, reported)
        );
        warnings.AddRange([.. early, .. late]);
        MixtureCore.Observation Observe(int row)
        {
            var whole = MixtureCore.Ibnr.observation(options.Valuation, occurred[row], reported[row]);
            return new(whole.Value, new(Math.Max(0, start.DayNumber - occurred[row].DayNumber), whole.Window.Upper), 1);
        }

        var data = BoundData.Create(table, options, Delay, Observe, []);
        return new(data, options, data.Fit(options.ToCore(MixtureSubject.ReportingDelay), execution), null, table);
    }

    public static DelayFit OnCalendar(KnownClaims known, IbnrOptions options, Execution execution)
    {
        var (table, others) = (known.Table, OtherColumns(known.Table, options));
        string FormulaWith(int[] added) =>
            string.Join(" + ", added.Select(k => others[k].Term).Prepend(options.Formula).Where(term => term.Trim() != ""));
        var weights = options.Weight is null ? null : table.Numbers(options.Weight);
        CredibilityScores.Signal Delays() =>
            CredibilityScores.ofAmounts(
                [.. known.Reported.Zip(known.Occurred, (report, accident) => (double)(report.DayNumber - accident.DayNumber))],
                weights ?? [.. Enumerable.Repeat(1.0, table.RowCount)],
                [
                    [.. known.Occurred.Select(accident => (double)accident.DayNumber)],
                ]
            );
        Design DesignWith(int[] added) => ShrunkDesigns.Learn(FormulaWith(added), table, () => [(Delay, Delays())]);
        DesignMatrix MatrixWith(int[] added) => DesignWith(added).Bind(table);

        MixtureCore.ReportedClaims claims = new(
            known.Occurred,
            known.Reported,
            weights is null ? null : new(weights),
            MatrixWith([]),
            table.RowNumbers
        );
        MixtureCore.OtherColumns columns = new(
            [.. others.Select(other => Wording.Quote(other.Column))],
            [.. others.Select(other => other.Groups)],
            MatrixWith
        );
        var nowcast = Interop.OnPart(table, "", () =>
            MixtureCore.NowcastModule.ofRows(
                execution,
                ToCore(options),
                known.Dating,
                columns,
                claims,
                [.. Enumerable.Range(0, table.RowCount)]
            )
        );

        var settled = options with
        {
            Formula = FormulaWith(nowcast.Checks.AddedColumns),
            Experts = options.Experts ?? [nowcast.Fit.Mixture.Experts[0].Family],
        };
        Table Rows(IReadOnlyList<int> rows) => rows.Count == table.RowCount ? table : table.Select(rows);
        return new(
            new(Rows(nowcast.Rows), DesignWith(nowcast.Checks.AddedColumns), nowcast.Sample),
            settled,
            nowcast.Fit,
            nowcast,
            Rows(nowcast.Counted)
        );
    }

    private static MixtureCore.NowcastOptions ToCore(IbnrOptions options)
    {
        var core = MixtureCore.NowcastOptionsModule.create(options.Valuation);
        core = MixtureCore.NowcastOptionsModule.withSearch(
            options.ToCore(MixtureSubject.ReportingDelay),
            // Whoever names the family or one count of components has chosen the model, and is only warned of a better one.
            options.Experts
                is null
                && !(options.Components is { } range && range.First == range.Last),
            core
        );
        core = MixtureCore.NowcastOptionsModule.withHolidays(options.Holidays, core);
        core = options.ReportedFrom is { } start ? MixtureCore.NowcastOptionsModule.withReportedFrom(start, core) : core;
        return options.Exposure.Count == 0
            ? core
            : MixtureCore.NowcastOptionsModule.withExposure(
                options.Exposure.Select(level => Tuple.Create(level.Date, level.Exposure)),
                core
            );
    }

    /// <summary>The columns that split or price the claims and are not in the formula, each with its term and its rows' groups.</summary>
    private static (string Column, string Term, int[] Groups)[] OtherColumns(Table table, IbnrOptions options)
    {
        List<(string Column, string Term, int[] Groups)> others = [];
        var taken = Design
            .ColumnsOf(options.Formula)
            .Append(options.Occurred)
            .Append(options.Reported)
            .Select(table.Find)
            .ToHashSet();
        void Add(string column, Func<string, string> termOf, Func<int[]> groups)
        {
            if (taken.Add(table.Find(column)))
            {
                others.Add((column, termOf(Designs.Spelling(column)), groups()));
            }
        }

        string AsCategory(string name, string column) => Covariates.IsCategory(table, column) ? name : $"factor({name})";
        if (options.Segment is { } segment)
        {
            Add(segment, name => AsCategory(name, segment), () => Categories.Read(table, segment).Codes);
        }

        if (options.Severity is { Design: var design } model)
        {
            foreach (var variable in design.Variables)
            {
                Add(
                    variable.Column,
                    name =>
                        design.IsCategory(variable) ? AsCategory(name, variable.Column)
                        : variable.Function == Function.None ? name
                        : $"{variable.Function.ToString().ToLowerInvariant()}({name})",
                    () => EffectGroups.Group(table, design, variable).Codes
                );
            }

            // A deductible or a limit prices a claim too. Where it has few values, they are the contracts on offer.
            foreach (
                var column in ClaimCosts
                    .CoverColumns(table, model, options)
                    .Where(column => table.MissingRows(column).Length == 0)
            )
            {
                if (DistinctCells.Of(table, table.Find(column)) is (var codes, { Count: <= 12 }))
                {
                    Add(column, name => $"factor({name})", () => codes);
                }
            }
        }

        return [.. others];
    }

    /// <summary>Dates kept by the month or week are all written as one day of it.</summary>
    private static IEnumerable<ModelWarning> CoarseDates(string column, DateOnly[] dates) =>
        MixtureCore.DatingModule.grainOf(dates) is var grain && grain != MixtureCore.Grain.Day
            ?
            [
                new(
                    WarningKind.DoubtfulInput,
                    $"Every date in {Wording.Quote(column)} is the same day of its {(grain == MixtureCore.Grain.Week ? "week" : "month")}. "
                        + "The paper's method takes dates as exact, so rounded ones make the IBNR wrong. Use --calendar auto."
                ),
            ]
            : [];
}
