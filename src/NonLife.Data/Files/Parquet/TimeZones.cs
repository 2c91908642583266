using System.Globalization;
using System.Text.RegularExpressions;
using NodaTime;

namespace NonLife.Data;

/// <summary>Finds the zone in which a column of instants has its days.</summary>
/// <remarks>The rules are Noda Time's own copy, since the system's are absent from slim containers and differ between machines.</remarks>
internal static partial class TimeZones
{
    private const string Setting = nameof(ReadOptions.TimeZone);
    private const int Hour = 3600;
    private const int Day = 24 * Hour;

    /// <summary>Refuses a zone that the user gave and that does not exist.</summary>
    public static void Check(TableSource source)
    {
        if (source.Options.TimeZone is { } name && Find(name) is null)
        {
            throw source.Error(
                $"{Wording.Quote(name)} is no time zone. Write one such as Europe/Berlin, UTC or +01:00.",
                setting: Setting
            );
        }
    }

    /// <summary>The seconds by which local time is ahead of UTC at each instant, all counted in seconds from 1970.</summary>
    /// <param name="source">The file, with any zone that the user gave.</param>
    /// <param name="column">The column's name.</param>
    /// <param name="stored">The zone that the file names, if any.</param>
    /// <param name="instants">The column's values, which are looked at only if no zone but UTC is known.</param>
    public static Func<long, int> Settle(TableSource source, string column, string? stored, IEnumerable<long> instants)
    {
        var lead = $"the column {Wording.Quote(column)}";
        if ((source.Options.TimeZone ?? (stored is "UTC" or "Etc/UTC" or "+00:00" ? null : stored)) is { } name)
        {
            return Find(name)
                ?? throw source.Error(
                    $"{lead} is in the time zone {Wording.Quote(name)}, which is unknown. Name its zone.",
                    column,
                    Setting
                );
        }

        // Three distinct times of day already show that the values are no midnights.
        int[] times = [.. instants.Select(TimeOfDay).Distinct().Take(3).Order()];
        if (times is [] or [0])
        {
            return Utc;
        }

        var shown = string.Join(
            " or ",
            times.Select(time => TimeSpan.FromSeconds(time).ToString(@"hh\:mm", CultureInfo.InvariantCulture))
        );

        // Noon in UTC is the usual way to keep a date safe from zones, so by itself it counts as no midnight.
        if (
            (times.Length > 2 || times[^1] < 12 * Hour || times is [12 * Hour] ? null : ZoneOfMidnights([.. instants.Distinct()]))
            is not { } eastern
        )
        {
            source.Note(
                $"{lead} has times in UTC, and its days are those of UTC. If they should be local days, name the time zone."
            );
            return Utc;
        }

        if (stored is not null)
        {
            source.Note(
                $"{lead} is marked as UTC, and its days are those of UTC. But every time is {shown}: if these are local midnights, each day is one too early, so name the time zone."
            );
            return Utc;
        }

        // Times that follow a zone's summer time are its midnights. One fixed time may as well be an hour of business further west.
        if (times.Length == 1)
        {
            throw source.Error(
                $"{lead} names no time zone, and every time is {shown} UTC. That is ambiguous: further east it is the midnight that begins the next day. Name the zone, or UTC.",
                column,
                Setting
            );
        }

        source.Note(
            $"{lead} names no time zone, and every time is {shown} UTC. They are read as the local midnights that begin the next day. If they are not, name the time zone."
        );
        return eastern;
    }

    private static int Utc(long seconds) => 0;

    private static int TimeOfDay(long seconds) => (int)((seconds % Day + Day) % Day);

    /// <summary>A zone east of UTC in which every instant is a midnight, if there is one. West of UTC a midnight keeps its day anyway.</summary>
    private static Func<long, int>? ZoneOfMidnights(long[] instants) =>
        DateTimeZoneProviders
            .Tzdb.Ids.Select(id => Offsets(DateTimeZoneProviders.Tzdb[id]))
            .FirstOrDefault(offsetAt =>
                instants.All(seconds => offsetAt(seconds) is >= 0 and var offset && TimeOfDay(seconds + offset) == 0)
            );

    private static Func<long, int>? Find(string name) =>
        FixedOffset().Match(name.Trim()) is { Success: true } match ? Fixed(match) : Named(name.Trim());

    private static Func<long, int> Fixed(Match match)
    {
        int Part(string group) => int.Parse("0" + match.Groups[group].Value, CultureInfo.InvariantCulture);

        var offset = (match.Groups["sign"].Value == "-" ? -1 : 1) * (Part("hours") * Hour + Part("minutes") * 60);
        return _ => offset;
    }

    private static Func<long, int>? Named(string name)
    {
        var zones = DateTimeZoneProviders.Tzdb;
        return zones.Ids.FirstOrDefault(id => id.Equals(name, StringComparison.OrdinalIgnoreCase)) is { } found
            ? Offsets(zones[found])
            : null;
    }

    private static Func<long, int> Offsets(DateTimeZone zone)
    {
        var (first, last) = (Instant.MinValue.ToUnixTimeSeconds() + Day, Instant.MaxValue.ToUnixTimeSeconds() - Day);
        return seconds => zone.GetUtcOffset(Instant.FromUnixTimeSeconds(Math.Clamp(seconds, first, last))).Seconds;
    }

    [GeneratedRegex(@"^(?:UTC|Z|(?:UTC|GMT)?(?<sign>[-+])(?<hours>0?[0-9]|1[0-8])(?::?(?<minutes>[0-5][0-9]))?)\z")]
    private static partial Regex FixedOffset();
}
