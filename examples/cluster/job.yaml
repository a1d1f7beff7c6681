# Checks the models on a shared volume as a Kubernetes indexed Job, one shard for
# each pod. Afterwards: tempozone merge /data/results/shard-*.json
apiVersion: batch/v1
kind: Job
metadata:
  name: tempozone
spec:
  completionMode: Indexed
  completions: 4 # the N of --shard, below
  parallelism: 4
  backoffLimit: 4
  template:
    spec:
      restartPolicy: Never
      containers:
        - name: check
          image: tempozone # your own image, with the command and a shell
          resources:
            limits: # tempozone takes its workers and its memory limit from these
              cpu: "2"
              memory: 4Gi
          command:
            - sh
            - -c
            - |
              mkdir -p /data/results
              shard=/data/results/shard-$JOB_COMPLETION_INDEX.json
              tempozone check /data/models/*.xml --json --timeout 10m --shard "$JOB_COMPLETION_INDEX/4" >"$shard.part"
              [ -s "$shard.part" ] && mv "$shard.part" "$shard"
          volumeMounts:
            - name: data
              mountPath: /data
      volumes:
        - name: data
          persistentVolumeClaim:
            claimName: tempozone-data
