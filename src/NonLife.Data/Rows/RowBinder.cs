using System.Diagnostics.CodeAnalysis;

namespace NonLife.Data;

/// <summary>Holds what a scorer prepares for a set of columns: once for a type of record, and once for each set of a dictionary's keys.</summary>
internal sealed class RowBinder<[DynamicallyAccessedMembers(RowProperties.Kept)] T, TPlan>
    where TPlan : class
{
    /// <summary>Callers may send any keys, so only so many sets are kept.</summary>
    private const int MostKeySets = 32;

    private readonly string source;
    private readonly Func<RowColumns<T>, TPlan> prepare;
    private readonly TPlan? ofRecords;

    // The array is replaced and never changed. Threads that race may lose an entry, which is then prepared again.
    private volatile (string[] Keys, TPlan Plan)[] ofKeys = [];

    /// <param name="source">What an error calls a row.</param>
    /// <param name="prepare">For a type of record it runs now, so that a missing column is refused before the first quote.</param>
    public RowBinder(string source, Func<RowColumns<T>, TPlan> prepare)
    {
        (this.source, this.prepare) = (source, prepare);
        if (!KeyedRows.Are<T>())
        {
            var properties = RowProperties.Of<T>();
            RowField<T> FieldOf(string name)
            {
                var property = properties.First(own => own.Name == name);
                return new(name, RowProperties.Reader<T>(property), row => RowProperties.Get(property, row));
            }

            ofRecords = prepare(
                new(source, properties.Select(property => property.Name), FieldOf, _ => false) { AreOfRecords = true }
            );
        }
    }

    public TPlan For(T row) => row is null ? throw new InputException($"{source} is null.") : ofRecords ?? ForKeys(row);

    private TPlan ForKeys(T row)
    {
        foreach (var (keys, plan) in ofKeys)
        {
            if (KeyedRows.HasKeys(row, keys))
            {
                return plan;
            }
        }

        return Prepare(row);
    }

    private TPlan Prepare(T row)
    {
        static RowField<T> FieldOf(string key) =>
            new(key, own => KeyedRows.Read(own, key) ?? default, own => KeyedRows.Given(own, key));

        string[] keys = [.. KeyedRows.Entries(row, () => source).Select(entry => entry.Key)];
        if (keys.CountBy(key => key).FirstOrDefault(count => count.Value > 1).Key is { } repeated)
        {
            throw new InputException($"{source}: the key {Wording.Quote(repeated)} comes twice.") { Column = repeated };
        }

        var plan = prepare(new(source, keys, FieldOf, own => KeyedRows.HoldsTextAlone(own)));
        ofKeys = [(keys, plan), .. ofKeys.Take(MostKeySets - 1)];
        return plan;
    }
}
