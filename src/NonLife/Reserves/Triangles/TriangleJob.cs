using NonLife.Data;
using NonLife.Numerics;

namespace NonLife.Reserves;

/// <summary>One run from a table to the reserves of its segments. A segment's fault becomes its problem, unless every segment has one.</summary>
internal static class TriangleJob
{
    public static TriangleReserves Run(Table table, TriangleOptions options, Execution execution)
    {
        Check(options);
        var (core, selections) = ToCore(options);
        foreach (
            var column in new[]
            {
                options.Origin,
                options.Development,
                options.Amount,
                options.Paid,
                options.Premium,
                options.ClaimId,
            }.OfType<string>()
        )
        {
            table.Find(column);
        }

        var (groups, warnings) = Screening.Run(
            table.RowCount > 0 ? table : throw table.Source.Error("there are no rows."),
            options.DropInvalid,
            (rows, found) => (rows.Groups(options.By), found)
        );
        (options, var reader) = ReaderOf(table, Array.ConvertAll(groups, group => group.Rows), options);
        var read = Array.ConvertAll(groups, group => Attempt(() => Read(group.Rows, reader, options.DropInvalid), execution));
        CheckExclusions(options, groups.Select(group => group.Name).Zip(read, (name, own) => (name, own.Value?.Amounts)));

        (SegmentReserve? Value, InputException? Error) Project(Execution inner, int k) =>
            read[k].Value is not { } input
                ? (null, read[k].Error)
                : Attempt(
                    () =>
                        new SegmentReserve(
                            groups[k].Name,
                            input,
                            options,
                            TriangleCore.TriangleReserveModule.run(
                                inner,
                                ForSegment(core, selections, options, groups[k].Name, input),
                                input.Amounts
                            )
                        ),
                    inner
                );

        var results = execution.Tasks<(SegmentReserve? Value, InputException? Error)>(
            "Developing the triangles",
            groups.Length,
            Project
        );
        if (results.All(result => result.Value is null))
        {
            var lead = groups.Length == 1 ? "" : $"no segment can be projected. For {Wording.Quote(groups[0].Name)}: ";
            throw read[0].Error ?? table.Source.Error(lead + results[0].Error!.Message, setting: results[0].Error!.Setting);
        }

        return new(
            options,
            [.. results.Select((result, k) => result.Value ?? new(groups[k].Name, result.Error!.Message))],
            [.. warnings, .. LevelCheck.Warnings(options.By ?? "", groups.Select(group => group.Name))]
        );
    }

    private static (T? Value, InputException? Error) Attempt<T>(Func<T> work, Execution execution)
        where T : class
    {
        execution.Cancellation.ThrowIfCancellationRequested();
        try
        {
            return (work(), null);
        }
        catch (InputException error)
        {
            return (null, error);
        }
    }

    /// <summary>How to read a segment's rows, and the options with whatever the whole file settles for all its segments.</summary>
    private static (TriangleOptions, Func<Table, SegmentTriangles>) ReaderOf(
        Table table,
        Table[] segments,
        TriangleOptions options
    )
    {
        if (options.Listing)
        {
            var settled = ListingDates.Settle(segments, options);
            return (settled, rows => PaymentListing.Read(rows, settled, isValuationGiven: options.Valuation is not null));
        }

        return options.Incremental && segments.Length > 1 && SharedGrid.Of(table, segments, options) is { } shared
            ? (options, shared.Read)
            : (options, rows => SegmentTriangles.Read(rows, options));
    }

    private static SegmentTriangles Read(Table segment, Func<Table, SegmentTriangles> reader, bool dropInvalid) =>
        Screening.Run(segment.Afresh(), dropInvalid, (rows, warnings) =>
        {
            var input = reader(rows);
            return input with { Warnings = [.. warnings, .. input.Warnings] };
        });

    private static void Check(TriangleOptions options)
    {
        var (setting, problem) = options switch
        {
            _ when new[] { options.Origin, options.Development, options.Amount }.Count(column => column is null) is 1 or 2 => (
                options.Origin is null ? nameof(options.Origin)
                : options.Amount is null ? nameof(options.Amount)
                : nameof(options.Development),
                "Name the columns of the origin, the development and the amount, or for a triangle as in a sheet none of them."
            ),
            { IsSheet: true, Paid: not null } => (
                nameof(options.Paid),
                "A triangle as in a sheet holds one amount. Give the payments beside the incurred amounts, with a row for each cell."
            ),
            { IsSheet: true, Listing: true } => (
                nameof(options.Origin),
                "A listing needs the columns of the accident's date, the payment's date and the amount."
            ),
            { Listing: false, ClaimId: not null } => (nameof(options.Listing), "Only a listing has claims."),
            { Listing: false, OriginPeriod: > 0 } => (
                nameof(options.Listing),
                "Only a listing can be given its origins' length."
            ),
            { Listing: true, Premium: not null } => (
                nameof(options.Premium),
                "A listing of claims holds no premium of an origin. Give a row for each cell."
            ),
            { ClaimId: not null, Incremental: true } => (
                nameof(options.ClaimId),
                "The rows of a claim hold its totals so far. If they are payments, leave the claims' column out."
            ),
            { Method: not ReserveMethod.ChainLadder, Premium: null } => (
                nameof(options.Premium),
                "Bornhuetter-Ferguson and Cape Cod need each origin's premium."
            ),
            { Method: ReserveMethod.BornhuetterFerguson, LossRatio: null } => (
                nameof(options.LossRatio),
                "Bornhuetter-Ferguson needs an expected loss ratio. Cape Cod estimates one."
            ),
            { LossRatio: not null, Premium: null } => (nameof(options.Premium), "A loss ratio needs each origin's premium."),
            { LossRatio: not (null or (>= 0 and < double.PositiveInfinity)) } => (
                nameof(options.LossRatio),
                "The loss ratio must be finite and from 0 up."
            ),
            { Tail: not null, TailCurve: not null } => (
                nameof(options.Tail),
                "Give the tail as a factor or as a curve, and not as both."
            ),
            _ => (null, null),
        };
        if (problem is not null)
        {
            throw new InputException(problem) { Setting = setting };
        }
    }

    private static (TriangleCore.TriangleOptions, TriangleCore.Selections) ToCore(TriangleOptions options)
    {
        var selections = TriangleCore.SelectionsModule.withFactors(
            options.Factors.Select(factor => factor.ToOption()!),
            TriangleCore.SelectionsModule.none
        );
        selections = options.Latest is { } periods
            ? TriangleCore.SelectionsModule.withLatestPeriods(periods, selections)
            : selections;
        var tail = options.TailCurve switch
        {
            TailCurve.Exponential => TriangleCore.Tail.Exponential,
            TailCurve.InversePower => TriangleCore.Tail.InversePower,
            _ => TriangleCore.Tail.NewFactor(options.Tail ?? 1),
        };
        var method = options.Method switch
        {
            ReserveMethod.BornhuetterFerguson => TriangleCore.Method.NewBornhuetterFerguson(options.LossRatio!.Value),
            ReserveMethod.CapeCod => TriangleCore.Method.CapeCod,
            _ => TriangleCore.Method.ChainLadder,
        };
        var range = options.Range switch
        {
            ReserveRange.Mack => TriangleCore.Range.Mack,
            ReserveRange.Bootstrap => TriangleCore.Range.NewBootstrap(options.Runs, options.Seed),
            _ => TriangleCore.Range.Calibrated,
        };
        var core = TriangleCore.TriangleOptionsModule.withRange(
            range,
            TriangleCore.TriangleOptionsModule.withMethod(method, TriangleCore.TriangleOptionsModule.defaults)
        );
        return (
            options.Discount is { } curve ? TriangleCore.TriangleOptionsModule.withDiscount(curve, core) : core,
            TriangleCore.SelectionsModule.withTail(tail, selections)
        );
    }

    private static TriangleCore.TriangleOptions ForSegment(
        TriangleCore.TriangleOptions core,
        TriangleCore.Selections selections,
        TriangleOptions options,
        string name,
        SegmentTriangles input
    )
    {
        var excluded = options.Exclude.Select(cell => Place(cell, name, input.Amounts)).OfType<Tuple<int, int>>();
        core = TriangleCore.TriangleOptionsModule.withSelections(
            TriangleCore.SelectionsModule.excluding(excluded, selections),
            core
        );
        core = input.Paid is { } paid ? TriangleCore.TriangleOptionsModule.withPaid(paid, core) : core;
        return input.Premiums is { } premiums ? TriangleCore.TriangleOptionsModule.withPremiums(premiums, core) : core;
    }

    /// <summary>The cell's origin and age from 0, if this segment has it.</summary>
    private static Tuple<int, int>? Place(ExcludedCell cell, string segment, TriangleCore.Triangle triangle) =>
        (cell.Segment ?? segment) == segment
        && triangle.Origins.IndexOf(cell.Origin) is >= 0 and var origin
        && Enumerable.Range(0, triangle.Rows[origin].Length).FirstOrDefault(age => triangle.AgeName(age) == cell.Age, -1)
            is >= 0
                and var age
        && triangle.Cell(origin, age) is not null
            ? new(origin, age)
            : null;

    /// <summary>A mistyped exclusion would otherwise leave its cell in, unremarked.</summary>
    private static void CheckExclusions(
        TriangleOptions options,
        IEnumerable<(string Name, TriangleCore.Triangle? Triangle)> segments
    )
    {
        foreach (var cell in options.Exclude)
        {
            var read = segments.Where(segment => segment.Triangle is not null).ToArray();
            if (
                read.Length > 0
                && !segments.Any(segment =>
                    segment.Triangle is null
                        ? segment.Name == cell.Segment
                        : Place(cell, segment.Name, segment.Triangle) is not null
                )
            )
            {
                var example = read[0].Triangle!;
                throw new InputException(
                    $"There is no cell to exclude at the origin {Wording.Quote(cell.Origin)} and the age {Wording.Quote(cell.Age)}{(cell.Segment is null ? "" : $" of {Wording.Quote(cell.Segment)}")}. "
                        + $"The first cell is {example.Origins[0]}:{example.AgeName(0)}."
                )
                {
                    Setting = nameof(options.Exclude),
                };
            }
        }
    }
}
