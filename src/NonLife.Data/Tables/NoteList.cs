namespace NonLife.Data;

/// <summary>What reading has inferred or passed over, each thing once and in order. It is thread-safe.</summary>
internal sealed class NoteList
{
    private readonly OrderedDictionary<string, string> notes = [];
    private readonly Lock guard = new();

    /// <summary>A note with a topic replaces the last on that topic.</summary>
    public void Add(string note, string? topic = null)
    {
        lock (guard)
        {
            notes[topic ?? note] = note;
        }
    }

    public void Forget(string topicPrefix)
    {
        lock (guard)
        {
            Array.ForEach([.. notes.Keys.Where(topic => topic.StartsWith(topicPrefix, StringComparison.Ordinal))], topic =>
                notes.Remove(topic)
            );
        }
    }

    public string[] ToArray()
    {
        lock (guard)
        {
            return [.. notes.Values];
        }
    }
}
