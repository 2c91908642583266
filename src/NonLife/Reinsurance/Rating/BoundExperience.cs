using System.Collections.Immutable;
using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Reinsurance;

/// <summary>Binds a submission's years and claims to the core, and says where they may mislead the calibration.</summary>
internal static class BoundExperience
{
    public static TreatyCore.Experience Read(Table table, Submission submission, CedentYear[] years, List<ModelWarning> warnings)
    {
        Validate(submission, years);
        warnings.AddRange(
            submission
                .Years.Where(year => year.Exposure == 0)
                .Select(year => new ModelWarning(
                    WarningKind.RowsLeftOut,
                    $"The year {Cells.Format(year.Year)} has an exposure of 0, so it adds nothing. Any claims of it are left out."
                ))
        );
        ClaimListing listing = new(table, submission.Columns, submission.Date);

        // A listing of losses shows where each claim stands now, and not whether it has ever passed the threshold.
        var valuations =
            listing.Detail != TreatyCore.ListingDetail.Development && TreatyCore.Monitoring.isLongTail(submission.Model)
                ? [0]
                : listing.SharedValuations(submission.SharedValuations);
        ImmutableArray<TreatyCore.ExperienceYear> Past() => [.. years.Select(year => Seen(submission, year, valuations))];

        TreatyCore.Generation.check(Past());
        var claims = listing.Read(years.ToDictionary(year => year.Year, year => year.Threshold), listing.Detail);
        warnings.AddRange(listing.Warnings);

        // Read as whole histories, last states would say that every claim is estimated and paid once, and late.
        if (
            listing.Detail == TreatyCore.ListingDetail.Development
            && submission.SharedValuations is null
            && valuations.Length != 1
            && claims.Length > 1
            && Array.TrueForAll(claims, claim => claim.Claim.Valuations.Length == 1)
        )
        {
            (valuations, claims) = ([0], Array.ConvertAll(claims, AtSubmission));
            warnings.Add(
                new(
                    WarningKind.DoubtfulInput,
                    "Each claim has one row, so the rows are taken as the claims' states at the submission, and not as their histories."
                )
            );
        }

        warnings.AddRange(
            Doubts(submission, years, listing.Detail, claims)
                .Select(message => new ModelWarning(WarningKind.DoubtfulInput, message))
        );
        return new(Past(), claims.Freeze(), listing.Detail);
    }

    private static void Validate(Submission submission, CedentYear[] years)
    {
        var all = years.Append(submission.Cover).ToArray();
        var problem = submission switch
        {
            _ when years.Length == 0 || all.Any(year => year.Year is < 1 or > 9999) || years[^1].Year >= submission.Cover.Year =>
                "There must be one or more past years with exposure, and the cover year must come after them.",
            _ when submission.Date == default => "The submission needs the date up to which the claims are known.",
            _ when submission.Date == DateOnly.MaxValue => "The submission's date is too late.",
            _ when years.Any(year => year.Premium is not null) && all.Any(year => year.Premium is null)
                    || all.Any(year => year.Premium <= 0) =>
                "Give a positive premium in every year and in the cover year, in the cover year alone, or in none.",
            _ when years.FirstOrDefault(year => year.Developed is <= 0 or > 10) is { } odd =>
                $"The developed share of {odd.Year} must be a positive share, such as 0.8.",
            _ when (submission.Patterns.Reported ?? submission.Patterns.Incurred) is not null
                    && HasOwnLags(submission.Model, years[0]) =>
                $"The key 'patterns.{(submission.Patterns.Reported is null ? "incurred" : "reported")}' and a model with a 'reportLag', as a long-tail one has, exclude each other: the claims would be developed twice.",
            _ => null,
        };
        if (problem is not null)
        {
            throw new InputException(problem);
        }

        submission.Patterns.Reported?.CheckRising("reported");
    }

    private static bool HasOwnLags(TreatyCore.IGenerativeModel model, CedentYear year) =>
        model.Features.Any(feature => feature.Targets.Any(NeedsReportDates))
        || TreatyCore.YearModel.hasLag(model.Year(year.ToCore(), new double[model.Features.Count]));

    private static bool NeedsReportDates(TreatyCore.Target target) =>
        !TreatyCore.Monitoring.isKnown(TreatyCore.ListingDetail.Losses, target.Statistic)
        && TreatyCore.Monitoring.isKnown(TreatyCore.ListingDetail.Reports, target.Statistic);

    /// <summary>A year as far as it has developed: the user's patterns thin its claims and shrink them.</summary>
    private static TreatyCore.ExperienceYear Seen(Submission submission, CedentYear year, ImmutableArray<double> valuations)
    {
        var age = ClaimListing.Years(new(year.Year, 1, 1), submission.Date.AddDays(1));
        double Share(TreatyCore.DevelopmentPattern? pattern, string key) =>
            pattern is null || age <= 0 ? 1
            : pattern.At(age) is > 0 and var share ? share
            : throw new InputException(
                $"The key 'patterns.{key}' is still 0 at the age of {year.Year}, so that year says nothing. Leave it out."
            );
        var (reported, incurred) = (
            Share(submission.Patterns.Reported, "reported"),
            Share(submission.Patterns.Incurred, "incurred")
        );
        return new((year with { Exposure = reported * year.Exposure, Index = incurred * year.Index }).ToCore(), age, valuations);
    }

    private static TreatyCore.ObservedClaim AtSubmission(TreatyCore.ObservedClaim claim)
    {
        var only = claim.Claim.Valuations[0];
        TreatyCore.Valuation moved = new(Math.Max(only.Time, claim.Age), only.Paid, only.Incurred, only.ClosureLag);
        return new(claim.Name, claim.Year, claim.Age, new(claim.Claim.ReportLag, [moved]));
    }

    private static IEnumerable<string> Doubts(
        Submission submission,
        CedentYear[] years,
        TreatyCore.ListingDetail detail,
        TreatyCore.ObservedClaim[] claims
    )
    {
        var nil = claims.Count(claim => TreatyCore.Reduction.ofClaim(0, claim.Age, claim.Claim).Incurred == 0);
        if (claims.Length == 0)
        {
            yield return "No claim counts, so every past year is taken as free of claims.";
        }
        else if (
            50 * nil > claims.Length
            && !submission.Model.Features.Any(feature =>
                feature.Targets.Any(target => target.Statistic == TreatyCore.Statistic.Nil)
            )
        )
        {
            yield return $"{Show.Percent((double)nil / claims.Length)} of the claims are nil. They count in the frequency, and a model without nil claims "
                + "prices each as a full one. Give a long-tail model their share as 'nil', or else leave out those that closed at nil. An open one may still grow.";
        }

        if (
            detail == TreatyCore.ListingDetail.Losses
            && submission.Model.Features.Any(feature => feature.Targets.Any(NeedsReportDates))
        )
        {
            yield return $"The claims have no column {Wording.Quote(submission.Columns.ReportDate)}, so only the yearly counts speak of the reporting lag.";
        }

        if (submission.Cover.Premium is { } premium && years[0].Premium is not null)
        {
            var threshold = years.Max(year => year.Threshold / year.Index);
            double Volume(CedentYear year) =>
                year.Index
                * submission
                    .Model.Year(
                        (year with { Threshold = threshold * year.Index }).ToCore(),
                        new double[submission.Model.Features.Count]
                    )
                    .Count.Mean;

            var byPremium = premium / years.Average(year => year.Premium!.Value);
            var byModel = Volume(submission.Cover) / years.Average(Volume);
            if (Math.Abs(Math.Log(byPremium / byModel)) > Math.Log(1.25))
            {
                yield return $"The cover year's premium is {Show.Figure(byPremium)} times the past years', but the model makes its losses {Show.Figure(byModel)} times. "
                    + "The premium moves only the burning cost. If the book has changed, set the exposure too.";
            }
        }
    }
}
