# One host's part in one run, beside party.yaml. A restart resumes it at no further cost in privacy.
apiVersion: batch/v1
kind: Job
metadata:
  name: node
spec:
  backoffLimit: 20
  # The node waits out a lost curator by itself. If it exits with an error, such as a refusal, it needs a person.
  podFailurePolicy:
    rules:
      - action: Ignore
        onPodConditions:
          - {type: DisruptionTarget, status: "True"}
      - action: FailJob
        onExitCodes: {containerName: node, operator: In, values: [1, 2]}
  template:
    metadata:
      labels:
        app.kubernetes.io/name: billboard
        app.kubernetes.io/component: node
    spec:
      # A failed pod then stays, and so does its log.
      restartPolicy: Never
      affinity:
        podAffinity:
          requiredDuringSchedulingIgnoredDuringExecution:
            - topologyKey: kubernetes.io/hostname
              labelSelector:
                matchLabels:
                  app.kubernetes.io/name: billboard
      automountServiceAccountToken: false
      # A service's variables could otherwise be taken for flags.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        fsGroupChangePolicy: OnRootMismatch
        # As in party.yaml.
        seLinuxOptions:
          level: "s0:c76,c600"
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: node
          image: billboard:local
          # Without --new-run, a Job applied while the curator still serves the last run would end with that run's matches.
          command: [billboard, node, --dir, /data, --new-run, --metrics, ":7601", --log-json]
          env:
            - {name: BILLBOARD_CURATOR, value: "curator.hub:7600"}
          ports:
            - {name: metrics, containerPort: 7601}
          # The port closes while the node decodes, so this allows half an hour.
          livenessProbe:
            httpGet: {path: /healthz, port: metrics}
            periodSeconds: 60
            failureThreshold: 30
          # No limits: being throttled or killed at one would depend on the edges, where the curator can see it.
          resources:
            requests: {cpu: "1", memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - {name: data, mountPath: /data}
      volumes:
        - name: data
          persistentVolumeClaim:
            claimName: billboard
